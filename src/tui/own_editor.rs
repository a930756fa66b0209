//! The command that opens a place in the editor that `$VISUAL` or `$EDITOR` names.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A place to open. Both numbers count from 1.
pub struct Errand {
    pub path: PathBuf,
    pub line: usize,
    pub column: usize,
}

impl Errand {
    /// An error is a message for the user.
    pub fn command(&self) -> Result<Command, String> {
        let mut named = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
        let editor = named.find(|editor| !editor.trim().is_empty());
        let editor = editor.ok_or("Set EDITOR to your editor's command, and start twolab again.")?;
        let mut command = with_words(&editor);
        command.args(self.arguments(&editor));
        Ok(command)
    }

    /// Editors do not agree on how a line is named. The path is whole, so that it cannot pass for an option.
    fn arguments(&self, editor: &str) -> Vec<OsString> {
        let path = std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone()).into_os_string();
        let mut place = path.clone();
        place.push(format!(":{}:{}", self.line, self.column));
        let names = || {
            editor.split_whitespace().filter_map(|word| Path::new(word.trim_matches(['"', '\''])).file_stem()?.to_str())
        };
        let is_among = |known: &[&str]| names().any(|name| known.contains(&name));
        if is_among(&["code", "code-insiders", "codium"]) {
            vec!["--wait".into(), "--goto".into(), place]
        } else if is_among(&["hx", "helix", "subl", "zed"]) {
            vec![place]
        } else if is_among(&["notepad", "open"]) {
            vec![path]
        } else {
            vec![format!("+{}", self.line).into(), path]
        }
    }
}

/// As in git, the variable is a line for the shell. The file's name is an argument, which the shell does not read.
#[cfg(unix)]
fn with_words(editor: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{editor} \"$@\""), "sh"]);
    command
}

#[cfg(not(unix))]
fn with_words(editor: &str) -> Command {
    let editor = editor.trim();
    let quoted = editor.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let (program, rest) = quoted.or(editor.split_once(' ')).unwrap_or((editor, ""));
    let mut command = Command::new(program);
    command.args(rest.split_whitespace());
    command
}
