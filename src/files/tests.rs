use super::*;
use crate::data::tests::refused;

#[test]
fn a_file_is_read_once_and_hashed() {
    let (folder, files) = (tempfile::tempdir().unwrap(), Files::default());
    let path = folder.path().join("peas.csv");
    std::fs::write(&path, "abc").unwrap();
    let input = files.read(&path).unwrap();
    // The first example of FIPS 180.
    assert_eq!(input.sha256(), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert!(Arc::ptr_eq(&input, &files.read(&path).unwrap()));
    refused(files.read(&folder.path().join("pea.csv")), "did you mean `peas.csv`");
    refused(files.read(&folder.path().join("“peas.csv”")), "curly");
    refused(files.read(folder.path()), "not a file");
}

/// With its first `held` bytes in memory.
fn on_disk(bytes: &[u8], held: usize) -> (tempfile::NamedTempFile, Input) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let input = Input::open(file.path().into(), held).unwrap();
    (file, input)
}

#[test]
fn the_pieces_of_a_large_file_are_in_order() {
    let bytes = (0..251).collect::<Vec<u8>>().repeat(70 * PIECE / 250);
    let (_file, input) = on_disk(&bytes, 100);
    assert!(*input.whole().unwrap() == bytes);
    assert_eq!(input.piece(90..PIECE, &mut Vec::new()).unwrap(), &bytes[90..PIECE]);
}

#[test]
fn a_file_on_the_disk_is_hashed_whole() {
    let (_file, input) = on_disk(&[b'a'; 1_000_000], 100);
    // The third example of FIPS 180.
    assert_eq!(input.sha256(), "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
    assert!(input.failure().is_none());
}

#[test]
fn a_file_that_changes_while_it_is_read_is_refused() {
    let (file, input) = on_disk(b"y\n1\n2\n3\n", 4);
    std::fs::write(&file, "y\n1\n5\n6\n").unwrap();
    file.as_file().set_modified(std::time::UNIX_EPOCH).unwrap();
    refused(input.piece(4..8, &mut Vec::new()), "it has changed");
    refused(input.failure().cloned().map_or(Ok(()), Err), "it has changed");
    let (file, input) = on_disk(b"y\n1\n2\n3\n", 4);
    drop(file);
    refused(input.failure().cloned().map_or(Ok(()), Err), "cannot read the rest");
}

#[cfg(unix)]
#[test]
fn confinement_follows_links() {
    let outer = tempfile::tempdir().unwrap();
    let inner = outer.path().join("report");
    std::fs::create_dir(&inner).unwrap();
    std::fs::write(outer.path().join("outside.csv"), "y").unwrap();
    std::fs::write(inner.join("inside.csv"), "y").unwrap();
    std::os::unix::fs::symlink("../outside.csv", inner.join("link.csv")).unwrap();
    let files = Files::confined_to(&[&inner]);
    assert!(files.read(&inner.join("inside.csv")).is_ok());
    for name in ["../outside.csv", "link.csv", "absent/../../outside.csv"] {
        refused(files.read(&inner.join(name)), "outside the folder");
    }
}
