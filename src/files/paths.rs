//! Arithmetic on paths.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const UNSAFE_IN_ADDRESS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The empty path means the current folder, but not to the operating system.
pub fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// A path as written in a file in `folder`, with either kind of slash.
pub fn beside(folder: &Path, written: &str) -> PathBuf {
    folder.join(written.replace('\\', "/"))
}

/// Without `.`, and without `..` where a name precedes it.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => drop(tidied.pop()),
            _ => tidied.push(part),
        }
    }
    tidied
}

pub fn display(path: &Path) -> String {
    or_here(&tidy(path)).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub fn in_address(path: &str) -> String {
    utf8_percent_encode(path, UNSAFE_IN_ADDRESS).to_string()
}

pub fn absolute(path: &Path) -> PathBuf {
    tidy(&std::path::absolute(or_here(path)).unwrap_or_else(|_| path.into()))
}

/// With symbolic links followed, as far as the path exists.
pub fn real(path: &Path) -> PathBuf {
    or_here(path).canonicalize().unwrap_or_else(|_| match (path.parent(), path.components().next_back()) {
        (Some(parent), Some(last)) => tidy(&real(parent).join(last)),
        _ => path.into(),
    })
}

/// The way from a folder to a path.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    // Asking the system for the current folder costs more than all the rest.
    let is_within = |path: &&Path| path.components().all(|part| matches!(part, Component::Normal(_)));
    let full = if [folder, path].iter().all(is_within) { Path::to_path_buf } else { absolute };
    let (folder, path) = (full(folder), full(path));
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    folder.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared)).collect()
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut whole = path.as_os_str().to_owned();
    whole.push(suffix);
    whole.into()
}

pub fn is_readme(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().to_lowercase().starts_with("readme."))
}

pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_way_between_folders() {
        assert_eq!(relative(Path::new("a/b"), Path::new("a/c/./d.md")), Path::new("../c/d.md"));
        assert_eq!(display(Path::new("./a/../../b")), "../b");
    }
}
