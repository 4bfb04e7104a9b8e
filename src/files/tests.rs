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

#[test]
fn the_pieces_of_a_large_file_are_in_order() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let bytes = (0..251).collect::<Vec<u8>>().repeat(2 * PIECE / 250);
    std::fs::write(&file, &bytes).unwrap();
    assert!(read_whole(file.path()).unwrap() == bytes);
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
