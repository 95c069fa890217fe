//! The encodings of dBase tables: the web's, and those of DOS.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::io::text_file::encoding_named;

/// Each code page, with the values of a header's language byte that stand for it. 0x57 is left
/// out: it means whatever the writer's Windows used.
#[rustfmt::skip]
const LANGUAGES: [(u16, &[u8]); 25] = [
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (737, &[0x6a, 0x86]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6b, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1c, 0x6c]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7c]),
    (932, &[0x13, 0x7b]),
    (936, &[0x4d, 0x7a]),
    (949, &[0x4e, 0x79]),
    (950, &[0x4f, 0x78]),
    (1250, &[0xc8]),
    (1251, &[0xc9]),
    (1252, &[0x03, 0x58, 0x59]),
    (1253, &[0xcb]),
    (1254, &[0xca]),
    (1255, &[0x7d]),
    (1256, &[0x7e]),
    (1257, &[0xcc]),
    (10000, &[0x04]),
    (10007, &[0x96]),
];

#[derive(Clone, Copy)]
pub enum CodePage {
    Web(&'static Encoding),
    Dos(u16),
}

impl CodePage {
    pub const WESTERN: Self = Self::Web(encoding_rs::WINDOWS_1252);

    /// As a `.cpg` file spells it: `UTF-8`, `1251` or `OEM 852`.
    pub fn named(name: &str) -> Option<Self> {
        let as_dos = || {
            let number = name.trim_matches(|symbol: char| !symbol.is_ascii_digit()).parse().ok()?;
            DECODING_TABLE_CP_MAP.get(&number).map(|_| Self::Dos(number))
        };
        encoding_named(name).map(Self::Web).or_else(as_dos)
    }

    pub fn of_language(byte: u8) -> Option<Self> {
        match LANGUAGES.iter().find(|(_, bytes)| bytes.contains(&byte))? {
            (10007, _) => Some(Self::Web(encoding_rs::X_MAC_CYRILLIC)),
            (number, _) => Self::named(&number.to_string()),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(number) => {
                let table = DECODING_TABLE_CP_MAP.get(&number).expect("it was found there");
                table.decode_string_lossy(bytes).into()
            }
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Web(encoding) => out.write_str(encoding.name()),
            Self::Dos(number) => write!(out, "code page {number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_byte_has_its_encoding() {
        for (number, bytes) in LANGUAGES {
            assert!(CodePage::of_language(bytes[0]).is_some(), "{number}");
        }
        for (language, bytes, text) in [
            (0x02, &b"K\x94ln"[..], "Köln"),
            (0x64, b"\x9d\xa2d\xab", "Łódź"),
            (0x26, b"\x8e\xac\xe1\xaa", "Омск"),
            (0x13, b"\x93\x8c\x8b\x9e", "東京"),
        ] {
            assert_eq!(CodePage::of_language(language).unwrap().decode(bytes), text);
        }
    }
}
