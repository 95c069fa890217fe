//! JSON whose long lists are streamed, an item at a time.

use std::fmt;
use std::io::BufReader;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use serde::de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess};
use serde_json::{Map, Value};

use super::bytes::{BUFFER, RecordLimit};
use super::text_file::TextFile;
use crate::error::{Error, Result};

/// The key of a list that is the whole document.
pub const ROOT: &str = "";
pub const DURATIONS: &str = "durations";
pub const DISTANCES: &str = "distances";
/// Valhalla's routes; or, in its short form, an object that has the other two.
pub const ROUTES: &str = "sources_to_targets";
/// GraphHopper's durations, and the object that has its lists when it was asked for a job.
pub const TIMES: &str = "times";
pub const SOLUTION: &str = "solution";
/// Google's rows, each an object with a list of elements.
pub const ROWS: &str = "rows";
/// The lists by which a router's reply is known.
pub const ROUTER_LISTS: [&str; 7] = [DURATIONS, DISTANCES, ROUTES, TIMES, SOLUTION, ROWS, ROOT];
/// The members that are kept whole. Of any other, only the presence is noted.
#[rustfmt::skip]
const KEPT: [&str; 20] = [
    "type", "crs", "id", "geometry", "properties",
    "exceededTransferLimit", "numberMatched", "totalFeatures", "links",
    "code", "message", "error", "error_message", "status", "units", "metadata",
    "sources", "destinations", "targets", "fallback_speed_cells",
];
/// No format that is read has nearly so many members at its top.
const MOST_MEMBERS: usize = 100;

pub struct Json {
    pub name: String,
    pub text: TextFile,
}

pub fn is_json(start: &[u8]) -> bool {
    let mut symbols = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    let collection = b"\"FeatureCollection\"";
    matches!(
        (symbols.next(), symbols.next()),
        (Some(b'{'), Some(b'"')) | (Some(b'['), Some(b'[' | b'{'))
    ) || start.windows(collection.len()).take(1000).any(|word| word == collection)
}

impl Json {
    /// Visits each item of the lists under `keys`, at the top or inside an object under one of
    /// them. Returns the other members that were met before `visit` broke off.
    pub fn walk<T: DeserializeOwned>(
        &self,
        keys: &[&str],
        visit: &mut dyn FnMut(&str, T) -> Result<ControlFlow<()>>,
    ) -> Result<Map<String, Value>> {
        let limit = RecordLimit::default();
        let text = self.text.reader().map_err(|cause| Error::reading(&self.name, cause))?;
        let mut parser = serde_json::Deserializer::from_reader(BufReader::with_capacity(
            BUFFER,
            limit.watch(text),
        ));
        let mut walk = ListVisitor { keys, visit, limit, members: Map::new(), ending: None };
        let parsed = Member { walk: &mut walk, key: ROOT, item: PhantomData }
            .deserialize(&mut parser)
            .and_then(|()| parser.end());
        match (walk.ending, parsed) {
            (Some(ending), _) => ending.map(|()| walk.members),
            (None, Ok(())) => Ok(walk.members),
            (None, Err(cause)) => {
                let fault = match cause.classify() {
                    serde_json::error::Category::Io => "cannot read",
                    serde_json::error::Category::Data => "JSON of an unexpected shape",
                    _ => "not valid JSON",
                };
                Err(Error::data(format!("{}: {fault}: {cause}", self.name)))
            }
        }
    }
}

struct ListVisitor<'a, T> {
    keys: &'a [&'a str],
    visit: &'a mut dyn FnMut(&str, T) -> Result<ControlFlow<()>>,
    limit: RecordLimit,
    members: Map<String, Value>,
    /// Set when `visit` ends the walk, which serde can only be told by an error.
    ending: Option<Result<()>>,
}

/// The value under one of the wanted keys.
struct Member<'w, 'a, T> {
    walk: &'w mut ListVisitor<'a, T>,
    key: &'w str,
    item: PhantomData<T>,
}

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for Member<'_, '_, T> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de, T: DeserializeOwned> de::Visitor<'de> for Member<'_, '_, T> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list or an object")
    }

    fn visit_unit<E>(self) -> std::result::Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.walk.limit.next_record();
            match (self.walk.visit)(self.key, item) {
                Ok(ControlFlow::Continue(())) => {}
                ending => {
                    self.walk.ending = Some(ending.map(drop));
                    return Err(de::Error::custom("ended early"));
                }
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> std::result::Result<(), A::Error> {
        while let Some(key) = members.next_key::<String>()? {
            let mut value = Value::Null;
            if self.walk.keys.contains(&key.as_str()) {
                members.next_value_seed(Member { walk: self.walk, key: &key, item: self.item })?;
            } else if KEPT.contains(&key.as_str()) {
                value = members.next_value()?;
            } else {
                members.next_value::<IgnoredAny>()?;
            }
            if self.walk.members.len() < MOST_MEMBERS {
                self.walk.members.insert(key, value);
            }
        }
        Ok(())
    }
}
