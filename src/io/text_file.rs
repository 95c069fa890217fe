//! Text in any encoding, streamed as UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::bytes::{BUFFER, Bytes};

/// What is looked at to tell a file's dialect.
const SNIFFED_BYTES: u64 = 1 << 20;
/// How the warning on text that is not UTF-8 reads.
pub const LEGACY_READING: &str = "the encoding is not UTF-8, so it was read as Windows-1252";

#[derive(Clone, Copy, PartialEq)]
enum Decoding {
    /// Taken for UTF-8. Bytes that are not pass through, for the reader to deal with.
    Unmarked,
    Known(&'static Encoding),
    Utf32 {
        big_endian: bool,
    },
}

pub struct TextFile {
    bytes: Bytes,
    decoding: Decoding,
}

impl TextFile {
    /// A byte-order mark is no guess, so it wins even over `given`.
    pub fn new(bytes: Bytes, given: Option<&'static Encoding>) -> io::Result<Self> {
        let decoding = match (&bytes.start(4)?[..], given) {
            ([0xff, 0xfe, 0, 0], _) | ([1..=127, 0, 0, 0], None) => {
                Decoding::Utf32 { big_endian: false }
            }
            ([0, 0, 0xfe, 0xff], _) | ([0, 0, 0, 1..=127], None) => {
                Decoding::Utf32 { big_endian: true }
            }
            ([0xff, 0xfe, ..], _) | ([1..=127, 0, 1..=127, 0], None) => Decoding::Known(UTF_16LE),
            ([0xfe, 0xff, ..], _) | ([0, 1..=127, 0, 1..=127], None) => Decoding::Known(UTF_16BE),
            ([0xef, 0xbb, 0xbf, ..], _) | (_, None) => Decoding::Unmarked,
            (_, Some(given)) => Decoding::Known(given),
        };
        Ok(Self { bytes, decoding })
    }

    pub fn encoding_name(&self) -> &'static str {
        match self.decoding {
            Decoding::Unmarked => "UTF-8",
            Decoding::Known(encoding) => encoding.name(),
            Decoding::Utf32 { .. } => "UTF-32",
        }
    }

    pub fn reader(&self) -> io::Result<Box<dyn Read + '_>> {
        let raw = self.bytes.reader()?;
        let (encoding, raw): (_, Box<dyn Read>) = match self.decoding {
            Decoding::Unmarked => (None, raw),
            Decoding::Known(encoding) => (Some(encoding), raw),
            Decoding::Utf32 { big_endian } => (
                None,
                Box::new(Utf32 { source: BufReader::new(raw), big_endian, rest: Vec::new() }),
            ),
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        Ok(Box::new(decoder.encoding(encoding).utf8_passthru(true).strip_bom(true).build(raw)))
    }

    pub fn start(&self) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        self.reader()?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
        Ok(start)
    }

    /// Reads the file as Windows-1252 from now on if it is not UTF-8, and says whether it is not.
    pub fn fall_back_on_legacy(&mut self) -> io::Result<bool> {
        let is_legacy = self.decoding == Decoding::Unmarked && !is_utf8(self.reader()?)?;
        if is_legacy {
            self.decoding = Decoding::Known(WINDOWS_1252);
        }
        Ok(is_legacy)
    }
}

fn is_utf8(text: impl Read) -> io::Result<bool> {
    let mut text = BufReader::with_capacity(BUFFER, text);
    let mut decoder = UTF_8.new_decoder_without_bom_handling();
    let mut spare = vec![0; BUFFER];
    loop {
        let chunk = text.fill_buf()?;
        let is_last = chunk.is_empty();
        match decoder.decode_to_utf8_without_replacement(chunk, &mut spare, is_last) {
            (DecoderResult::Malformed(..), ..) => return Ok(false),
            _ if is_last => return Ok(true),
            (_, taken, _) => text.consume(taken),
        }
    }
}

/// By a web label such as `latin2`, or a code page as a `.cpg` file spells it.
pub fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_lowercase();
    let number = name.trim_start_matches(|symbol: char| !symbol.is_ascii_digit());
    let iso_part = number.strip_prefix("8859").map(|part| part.trim_start_matches('-'));
    Encoding::for_label_no_replacement(name.as_bytes())
        .or_else(|| Encoding::for_label(format!("iso-8859-{}", iso_part?).as_bytes()))
        .or_else(|| codepage::to_encoding_no_replacement(number.parse().ok()?))
}

/// UTF-32 as UTF-8, since the web's encodings leave it out.
struct Utf32<R> {
    source: BufReader<R>,
    big_endian: bool,
    /// Decoded, but not yet handed out.
    rest: Vec<u8>,
}

impl<R: Read> Read for Utf32<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.rest.len() < out.len() && !self.source.fill_buf()?.is_empty() {
            let mut unit = [0; 4];
            self.source.read_exact(&mut unit)?;
            let code =
                if self.big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) };
            let symbol = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
            self.rest.extend(symbol.encode_utf8(&mut unit).as_bytes());
        }
        let count = (&self.rest[..]).read(out)?;
        self.rest.drain(..count);
        Ok(count)
    }
}
