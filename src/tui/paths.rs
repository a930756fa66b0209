//! Paths as they are typed at a prompt, where no shell expands or completes them.

use std::path::PathBuf;

const MAX_NAMES: usize = 5000;

pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

/// The text with its last path taken as far as the names on disk agree, and those names if there are several.
pub fn completed(text: &str) -> (String, Vec<String>) {
    let last = text.rsplit(';').next().unwrap_or_default().trim_start();
    let (folder, start) = last.split_at(last.rfind('/').map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(if folder.is_empty() { ".".into() } else { typed_path(folder) });
    let name = |entry: std::fs::DirEntry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    };
    let mut names: Vec<String> = entries.into_iter().flatten().flatten().take(MAX_NAMES).filter_map(name).collect();
    names.retain(|name| {
        name.starts_with(start) && (start.starts_with('.') || !name.starts_with('.')) && !name.contains('\n')
    });
    names.sort();
    let Some((first, last)) = names.first().zip(names.last()) else { return (text.into(), names) };
    let shared: String = first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
    let text = format!("{}{shared}", &text[..text.len() - start.len()]);
    (text, if names.len() > 1 { names } else { Vec::new() })
}
