//! A language's files as git has them at some revision.

use super::Language;
use crate::project::{Disk, files};
use crate::source::{Source, decode};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

/// The recipe stays as it is now, and so do the files outside its folder. A file that git did not have is empty.
///
/// Only `git cat-file` is run, which uses no filter or hook that a repository may have set up.
pub fn at_revision(language: &Language, revision: &str) -> Result<Language, String> {
    let root = &language.recipe.root;
    let own = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_string_lossy().replace('\\', "/");
    let mut paths = language.recipe.files();
    paths.retain(|path| {
        !own(path).starts_with("..") && !own(path).contains('\n') && !Path::new(&own(path)).is_absolute()
    });
    if revision.contains(['\n', ':']) {
        return Err(format!("`{revision}` is no revision"));
    }
    let mut requests = format!("{revision}^{{commit}}\n");
    requests.extend(paths.iter().map(|path| format!("{revision}:./{}\n", own(path))));

    let mut git = Command::new("git")
        .args(["-c", "core.fsmonitor=false", "-c", "protocol.allow=never", "cat-file", "--batch"])
        .current_dir(root)
        .env("GIT_NO_LAZY_FETCH", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|why| format!("cannot run git: {}", files::plain(&why)))?;
    let (mut input, output) = git.stdin.take().zip(git.stdout.take()).ok_or("cannot talk to git")?;
    let objects = std::thread::scope(|scope| {
        // If git has ended, that shows in its answers.
        scope.spawn(move || _ = input.write_all(requests.as_bytes()));
        let mut output = BufReader::new(output);
        (0..=paths.len()).map(|_| next_object(&mut output)).collect::<Result<Vec<_>, _>>()
    });
    let _ = git.wait();
    let mut objects =
        objects.map_err(|why| why.unwrap_or_else(|| format!("{} is in no git repository", root.display())))?;
    objects.remove(0).ok_or_else(|| format!("git knows no revision `{revision}`"))?;

    let mut disk = Disk::default();
    for (path, bytes) in paths.into_iter().zip(objects) {
        let decoded = decode(&bytes.unwrap_or_default(), language.base.encoding);
        let (text, _) = decoded.map_err(|why| format!("cannot read {} at {revision}: {why}", path.display()))?;
        disk.overlay(&path, Arc::new(Source::new(path.display().to_string(), text)));
    }
    Ok(language.apart(disk))
}

/// Nothing if git has no such object. It fails with no reason if git does not answer.
fn next_object(output: &mut impl BufRead) -> Result<Option<Vec<u8>>, Option<String>> {
    let mut heading = String::new();
    output.read_line(&mut heading).ok().filter(|&length| length > 0).ok_or(None)?;
    let Some(size) = heading.split_whitespace().next_back().and_then(|size| size.parse::<u64>().ok()) else {
        return Ok(None);
    };
    let mut bytes = files::read_bytes(output.take(size + 1), size)
        .map_err(|why| format!("git has a file that cannot be read: {why}"))?;
    bytes.pop();
    Ok(Some(bytes))
}
