//! Mends what the `csv` crate would misread or miscount: spaces before an opening quote, three
//! kinds of line end, empty lines, and a quote that never closes.

use std::io::{self, BufRead, BufReader, Read};

use crate::io::bytes::BUFFER;

pub fn csv_reader<R: Read>(text: R, delimiter: u8, quotes: bool) -> csv::Reader<Tidy<R>> {
    let source = BufReader::with_capacity(BUFFER, text);
    let tidy = Tidy { source, delimiter, quotes, at: At::LineStart, after_return: false };
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .quoting(quotes)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(2 * BUFFER)
        .from_reader(tidy)
}

#[derive(Clone, Copy, PartialEq)]
enum At {
    LineStart,
    CellStart,
    Plain,
    Quoted,
    QuoteEnd,
}

pub struct Tidy<R> {
    source: BufReader<R>,
    delimiter: u8,
    quotes: bool,
    at: At,
    after_return: bool,
}

impl<R: Read> Read for Tidy<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        while written == 0 {
            let chunk = self.source.fill_buf()?;
            if chunk.is_empty() && self.at == At::Quoted {
                return Err(io::Error::other("a quote opens and never closes"));
            }
            // A byte comes out as two at the most.
            let taken = chunk.len().min(out.len() / 2);
            if taken == 0 {
                break;
            }
            for &raw in &chunk[..taken] {
                if std::mem::replace(&mut self.after_return, raw == b'\r') && raw == b'\n' {
                    continue;
                }
                let byte = if raw == b'\r' { b'\n' } else { raw };
                self.at = match (self.at, byte) {
                    (At::Quoted, b'"') => At::QuoteEnd,
                    (At::Quoted, _) => At::Quoted,
                    (At::LineStart | At::CellStart | At::QuoteEnd, b'"') if self.quotes => {
                        At::Quoted
                    }
                    (At::LineStart | At::CellStart, b' ') => continue,
                    (At::LineStart, b'\n') => {
                        out[written] = b' ';
                        written += 1;
                        At::LineStart
                    }
                    (_, b'\n') => At::LineStart,
                    _ if byte == self.delimiter => At::CellStart,
                    _ => At::Plain,
                };
                out[written] = byte;
                written += 1;
            }
            self.source.consume(taken);
        }
        Ok(written)
    }
}
