//! A file that is read in pieces gives what it would if it were held whole, faults and their places included.

use super::*;

/// The first lines, which are held, end within the plain rows.
const HELD: usize = 2000;
const PLAIN_ROWS: usize = 400;
const SOUND: &[&[u8]] =
    &[b"a,1.5,x", b"b,NA,y", b"\"a\",-2,\"two\nlines\"", b"", b",,", b"\xc3\xa9,3e2,\"5\"\" pot, tall\"", b"b,4,x,,"];
const FLAWED: &[&[u8]] =
    &[b"a,word,x", b"a,1", b"a,1,x,more", b"\"open,1,x", b"\xe9,1,x", b"A,1,x", b"Total,9,x", b"g,y,note"];

fn text(rows: &[&[u8]], end: &str) -> Vec<u8> {
    let plain = (0..PLAIN_ROWS).map(|row| [&b"a,1,x"[..], b"b,2,y"][row % 2]);
    Vec::from_iter([&b"g,y,note"[..]].into_iter().chain(plain).chain(rows.iter().copied())).join(end.as_bytes())
}

/// Whether it stayed on the disk, and all that can be learnt of it.
fn reading(bytes: &[u8], held: usize, keys: &str) -> (bool, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let (input, spec) = (Arc::new(Input::open(file.path().into(), held).unwrap()), from_yaml::<DataSpec>(keys));
    let (mut is_on_disk, warnings) = (false, Warnings::default());
    let read = Sheet::new(input, 1, &ReadOptions::new(&spec).unwrap()).and_then(|sheet| {
        is_on_disk = sheet.text.bytes().len() < sheet.text.len();
        let data = DataSet::new("d", Arc::new(sheet), &spec, &Params::new(), &warnings)?;
        let column = |name: &&str| data.column(name, &warnings).map(|column| show(&column));
        Ok((Vec::from_iter(data.names().iter().map(column)), data.describe_row(data.len() - 1)))
    });
    let all = format!("{read:?} {:?}", Vec::from_iter(warnings.except(&[])));
    (is_on_disk, all.replace(&*file.path().file_name().unwrap().to_string_lossy(), ""))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn pieces_give_what_the_whole_does(
        mut rows in prop::collection::vec(prop::sample::select(SOUND), 1..600),
        flaw in prop::option::of((prop::sample::select(FLAWED), any::<prop::sample::Index>())),
        end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        keys in prop::sample::select(&["", "", "", "skip: 3", "encoding: windows-1252", "header_row: 300"][..]),
    ) {
        flaw.iter().for_each(|(row, at)| rows.insert(at.index(rows.len() + 1), row));
        let bytes = text(&rows, end);
        let (is_on_disk, found) = reading(&bytes, HELD, keys);
        prop_assert_eq!(found, reading(&bytes, usize::MAX, keys).1);
        prop_assert!(is_on_disk || flaw.is_some() || !keys.is_empty());
    }
}

#[test]
fn a_fault_far_into_a_large_file_has_its_line() {
    let mut rows = [&b"a,1.25,\"two\r\nlines\""[..]].repeat(30_000);
    rows.push(b"b,oops,y");
    let (is_on_disk, found) = reading(&text(&rows, "\r\n"), HELD, "");
    let line = 1 + PLAIN_ROWS + 2 * 30_000 + 1;
    assert!(is_on_disk && found.contains(&format!("line: {line}, column: 3, excerpt: [\"b,\", \"oops\", \",y\"]")));
}
