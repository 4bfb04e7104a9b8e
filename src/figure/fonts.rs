//! The font of figures, which measures their text and travels with them.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

pub const FAMILY: &str = "Estimable Sans";
/// Regular, italic and semibold, as TrueType. They have no kerning, so a width is a sum of advances.
pub const FILES: [&[u8]; 3] = [
    include_bytes!("../../templates/fonts/sans.ttf"),
    include_bytes!("../../templates/fonts/sans-italic.ttf"),
    include_bytes!("../../templates/fonts/sans-bold.ttf"),
];
const WEB_FILES: [(&str, &[u8]); 3] = [
    ("", include_bytes!("../../templates/fonts/sans.woff2")),
    ("font-style:italic;", include_bytes!("../../templates/fonts/sans-italic.woff2")),
    ("font-weight:600;", include_bytes!("../../templates/fonts/sans-bold.woff2")),
];

/// The rules that embed those of the faces that are used.
pub fn css_of(is_used: [bool; 3]) -> String {
    let rule = |((style, woff2), _): (&(&str, &[u8]), bool)| {
        let data = STANDARD.encode(woff2);
        format!("@font-face{{font-family:\"{FAMILY}\";{style}src:url(data:font/woff2;base64,{data})}}\n")
    };
    let rules: String = WEB_FILES.iter().zip(is_used).filter(|face| face.1).map(rule).collect();
    format!("/* Subsets of Source Sans 3, © 2010–2024 Adobe, under the SIL Open Font License 1.1. */\n{rules}")
}

/// In ems. A letter that the font lacks comes from the reader's fonts, and gets a generous guess.
pub(super) fn advance(letter: char, is_italic: bool) -> f64 {
    static OF_ASCII: LazyLock<[f64; 128]> =
        LazyLock::new(|| std::array::from_fn(|code| looked_up(char::from(code as u8), false)));
    OF_ASCII.get(letter as usize).copied().filter(|_| !is_italic).unwrap_or_else(|| looked_up(letter, is_italic))
}

fn looked_up(letter: char, is_italic: bool) -> f64 {
    static FACES: LazyLock<[Option<ttf_parser::Face>; 3]> =
        LazyLock::new(|| FILES.map(|file| ttf_parser::Face::parse(file, 0).ok()));
    let measured = FACES[usize::from(is_italic)].as_ref().and_then(|face| {
        Some(f64::from(face.glyph_hor_advance(face.glyph_index(letter)?)?) / f64::from(face.units_per_em()))
    });
    measured.unwrap_or(if letter >= '\u{2E80}' { 1.02 } else { 0.68 })
}
