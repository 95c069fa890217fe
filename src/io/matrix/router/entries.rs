//! The rows and entries of routers' replies.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, IgnoredAny, MapAccess, SeqAccess};

use crate::io::json::{DISTANCES, DURATIONS};

/// One pair of places in a reply.
pub trait Entry: de::DeserializeOwned {
    /// Its durations or its distances; `None` if there is no route.
    fn cost(&self, kind: &str) -> Option<f64>;

    /// False if it says that it belongs in another row or column.
    fn is_at(&self, _position: [usize; 2]) -> bool {
        true
    }
}

impl Entry for Option<f64> {
    fn cost(&self, _: &str) -> Option<f64> {
        *self
    }
}

/// Valhalla's.
#[derive(Deserialize)]
pub struct Route {
    time: Option<f64>,
    distance: Option<f64>,
    from_index: Option<f64>,
    to_index: Option<f64>,
}

impl Entry for Route {
    fn cost(&self, kind: &str) -> Option<f64> {
        if kind == DURATIONS { self.time } else { self.distance }
    }

    fn is_at(&self, [row, column]: [usize; 2]) -> bool {
        self.from_index.is_none_or(|from| from == row as f64)
            && self.to_index.is_none_or(|to| to == column as f64)
    }
}

/// Google's. One without a route has only a status.
#[derive(Deserialize)]
pub struct Element {
    duration: Option<Measure>,
    distance: Option<Measure>,
}

/// In seconds or metres, whatever the unit of the text beside it.
#[derive(Deserialize)]
struct Measure {
    value: f64,
}

impl Entry for Element {
    fn cost(&self, kind: &str) -> Option<f64> {
        let measure = if kind == DISTANCES { &self.distance } else { &self.duration };
        measure.as_ref().map(|own| own.value)
    }
}

/// A list, or an object that has one under `elements`.
pub struct ReplyRow<T>(pub Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ReplyRow<T> {
    fn deserialize<D: de::Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_any(RowVisitor(PhantomData))
    }
}

struct RowVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for RowVisitor<T> {
    type Value = ReplyRow<T>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a row of costs")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(ReplyRow)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut elements = None;
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "elements" => elements = Some(members.next_value()?),
                _ => members.next_value::<IgnoredAny>().map(drop)?,
            }
        }
        elements.map(ReplyRow).ok_or_else(|| de::Error::invalid_type(de::Unexpected::Map, &self))
    }
}
