//! The embedded fonts. A page gets only the faces that its text needs.

use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tera::Value;

fn font_face(family: &str, descriptors: &str, woff2: &[u8]) -> String {
    format!(
        "@font-face{{font-family:\"{family}\";{descriptors}src:url(data:font/woff2;base64,{})}}\n",
        STANDARD.encode(woff2)
    )
}

macro_rules! text_faces {
    ($range:literal, $suffix:literal) => {
        [
            ("", &include_bytes!(concat!("../../../templates/fonts/text", $suffix, ".woff2"))[..]),
            ("font-style:italic;", include_bytes!(concat!("../../../templates/fonts/text-italic", $suffix, ".woff2"))),
            ("font-weight:600;", include_bytes!(concat!("../../../templates/fonts/text-bold", $suffix, ".woff2"))),
        ]
        .map(|(style, woff2)| font_face("Estimable Text", &format!("{style}{}", $range), woff2))
        .concat()
    };
}

const EXTENDED_LATIN: std::ops::RangeInclusive<char> = '\u{100}'..='\u{21b}';

/// As CSS. The first of the texts is the page's content.
pub fn faces_for(texts: [&str; 3]) -> &'static Value {
    let has = |text: &str, markup: &str| memchr::memmem::find(text.as_bytes(), markup.as_bytes()).is_some();
    let is_extended = texts.iter().any(|text| text.contains(|letter| EXTENDED_LATIN.contains(&letter)));
    faces(is_extended, texts.iter().any(|text| has(text, "<math")), has(texts[0], "<svg class=\"plot"))
}

pub fn faces(is_extended: bool, has_math: bool, has_figures: bool) -> &'static Value {
    const CREDIT: &str =
        "/* Subsets of STIX Two, © 2001–2021 The STIX Fonts Project Authors, under the SIL Open Font License 1.1. */\n";
    static BY_NEEDS: [OnceLock<Value>; 8] = [const { OnceLock::new() }; 8];
    BY_NEEDS[usize::from(is_extended) + 2 * usize::from(has_math) + 4 * usize::from(has_figures)].get_or_init(|| {
        let faces = [
            Some(CREDIT.into()),
            Some(text_faces!("", "")),
            is_extended.then(|| text_faces!("unicode-range:U+100-21B;", "-extended")),
            has_math.then(|| font_face("Estimable Math", "", include_bytes!("../../../templates/fonts/math.woff2"))),
            has_figures.then(|| crate::figure::fonts::css_of([true; 3])),
        ];
        Value::safe_string(&faces.map(Option::unwrap_or_default).concat())
    })
}
