//! Reads a folder's files as git has them.
//!
//! Only commands are run that use no filter or hook which a repository may have set up.

use crate::project::files;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Of what one command prints.
const MAX_MIB: u64 = 1024;

/// A commit, seen from a folder of its repository. Paths start from that folder and have `/` between their parts.
pub struct Commit {
    folder: PathBuf,
    id: String,
}

pub enum Content {
    Bytes(Vec<u8>),
    /// A link that leads out of the repository.
    Elsewhere,
    Absent,
}

/// What git prints. Nothing if it fails.
fn git(folder: &Path, words: &[&str], input: &str) -> Result<Option<Vec<u8>>, String> {
    let mut child = Command::new("git")
        .args(["-c", "core.fsmonitor=false", "-c", "protocol.allow=never"])
        .args(words)
        .current_dir(folder)
        .env("GIT_NO_LAZY_FETCH", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|why| format!("cannot run git: {}", files::plain(&why)))?;
    let (mut stdin, stdout) = child.stdin.take().zip(child.stdout.take()).ok_or("cannot talk to git")?;
    let mut printed = Vec::new();
    let read = std::thread::scope(|scope| {
        // If git has ended, that shows in its exit code.
        scope.spawn(move || _ = stdin.write_all(input.as_bytes()));
        std::io::copy(&mut std::io::Read::take(stdout, MAX_MIB << 20), &mut printed)
    });
    let has_succeeded = child.wait().is_ok_and(|status| status.success());
    if read.is_ok_and(|length| length == MAX_MIB << 20) {
        return Err(format!("the files that git has are over the limit of {MAX_MIB} MiB"));
    }
    Ok(has_succeeded.then_some(printed))
}

/// The texts that end in a zero byte. One that is not UTF-8, or has several lines, names no file of a project.
fn records(printed: &[u8]) -> impl Iterator<Item = &str> {
    let texts = printed.split(|&byte| byte == 0).filter_map(|record| str::from_utf8(record).ok());
    texts.filter(|text| !text.is_empty() && !text.contains('\n'))
}

impl Commit {
    pub fn find(folder: &Path, revision: &str) -> Result<Commit, String> {
        if revision.contains(['\n', ':']) {
            return Err(format!("`{revision}` is no revision"));
        }
        let printed = git(folder, &["cat-file", "--batch-check"], &format!("{revision}^{{commit}}\n"))?
            .ok_or_else(|| format!("{} is in no git repository", folder.display()))?;
        match String::from_utf8_lossy(&printed).split_whitespace().collect::<Vec<_>>()[..] {
            [id, "commit", _] => Ok(Commit { folder: folder.into(), id: id.into() }),
            _ => Err(format!("git knows no revision `{revision}`")),
        }
    }

    /// The files in the folder and below it, each with its size.
    pub fn files(&self) -> Result<Vec<(String, u64)>, String> {
        let printed =
            git(&self.folder, &["ls-tree", "-r", "-l", "-z", &self.id], "")?.ok_or("git cannot list the files")?;
        let file = |record: &str| {
            let (facts, path) = record.split_once('\t')?;
            Some((path.to_string(), facts.split_whitespace().next_back()?.parse().ok()?))
        };
        Ok(records(&printed).filter_map(file).collect())
    }

    /// One for each path.
    pub fn contents(&self, paths: &[String]) -> Result<Vec<Content>, String> {
        let requests: String = paths.iter().map(|path| format!("{}:./{path}\n", self.id)).collect();
        let printed = git(&self.folder, &["cat-file", "--batch", "--follow-symlinks"], &requests)?.unwrap_or_default();
        let mut rest = &printed[..];
        paths.iter().map(|path| next_content(&mut rest).ok_or_else(|| format!("git cannot read {path}"))).collect()
    }

    /// Those of the paths that git is told to ignore, as it is for what a build generates.
    pub fn ignored(&self, paths: &[String]) -> Result<Vec<String>, String> {
        let requests: String = paths.iter().map(|path| format!("./{path}\0")).collect();
        // It fails if there are none.
        let printed = git(&self.folder, &["check-ignore", "-z", "--stdin"], &requests)?.unwrap_or_default();
        Ok(records(&printed).map(|path| path.strip_prefix("./").unwrap_or(path).into()).collect())
    }
}

/// Takes one answer of `git cat-file`: a line that ends in a kind and a size, and then so many bytes.
fn next_content(rest: &mut &[u8]) -> Option<Content> {
    let (heading, after) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
    *rest = after;
    let heading = String::from_utf8_lossy(heading);
    let mut words = heading.split_whitespace().rev();
    let Ok(size) = words.next()?.parse::<usize>() else { return Some(Content::Absent) };
    let bytes = after.get(..size)?;
    *rest = after.get(size + 1..)?;
    Some(match words.next()? {
        "blob" => Content::Bytes(bytes.into()),
        "symlink" => Content::Elsewhere,
        _ => Content::Absent,
    })
}
