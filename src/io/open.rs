//! From a path to a table or a router's reply, through whatever packs it.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use serde::de::IgnoredAny;

use super::bytes::Bytes;
use super::format::{Format, Purpose};
use super::json::{self, Json};
use super::notes::Notes;
use super::signature::{self, Signature};
use super::table::data_frame::{self, DataFrame};
use super::table::{Origin, Table, delimited, geojson};
use super::text_file::{LEGACY_READING, TextFile};
use crate::error::{Error, Result, refuse};

pub enum Input {
    Table(Table),
    RouterReply(Json, Origin),
}

impl Input {
    /// Opens `path`, or one sheet, layer or member of it, as in `book.xlsx#Sheet`.
    pub fn open(path: &Path, format: Format, notes: &Notes) -> Result<Self> {
        let (file, part) = match path.to_str().and_then(|text| text.rsplit_once('#')) {
            Some((file, part)) if !path.exists() && Path::new(file).is_file() => {
                (Path::new(file), Some(part))
            }
            _ => (path, None),
        };
        let name = file.display().to_string();
        if file.join("gdb").is_file() {
            refuse!(
                UnknownFormat,
                "{name}: an Esri file geodatabase, which is not read; save it as GeoPackage"
            );
        }
        let bytes = Bytes::of(file).map_err(|cause| Error::reading(&name, cause))?;
        notes.file_read(file);
        Opening { origin: Origin { name, format, notes: notes.clone() }, part }.identify(bytes, 0)
    }

    pub fn from_memory(name: &str, bytes: &[u8], format: Format, notes: &Notes) -> Result<Self> {
        let origin = Origin { name: name.into(), format, notes: notes.clone() };
        Opening { origin, part: None }.identify(Bytes::Memory(bytes.into()), 0)
    }

    pub fn from_frame(frame: &Arc<DataFrame>, format: Format, notes: &Notes) -> Self {
        let origin = Origin { name: frame.name.clone(), format, notes: notes.clone() };
        Self::Table(data_frame::open(origin, frame))
    }

    pub fn into_table(self) -> Result<Table> {
        match self {
            Self::Table(table) => Ok(table),
            Self::RouterReply(json, _) => {
                refuse!("{}: a matrix of travel costs, not a file of places", json.name)
            }
        }
    }
}

/// A file on its way through its packings, with the part of it that is wanted.
pub struct Opening<'a> {
    pub origin: Origin,
    pub part: Option<&'a str>,
}

impl Opening<'_> {
    pub fn unreadable(&self) -> impl Fn(io::Error) -> Error + use<> {
        let name = self.origin.name.clone();
        move |cause| Error::reading(&name, cause)
    }

    pub fn unread<T>(&self, what: &str, advice: &str) -> Result<T> {
        refuse!(
            UnknownFormat,
            "{}: this is {what}, which nemoloc does not read; {advice}",
            self.origin.name
        )
    }

    pub fn identify(self, bytes: Bytes, wrappings: usize) -> Result<Input> {
        match signature::of(&bytes.start(signature::START_BYTES).map_err(self.unreadable())?) {
            Signature::Text => self.text(bytes),
            Signature::Unread(what, advice) => self.unread(what, advice),
            other => self.binary(other, bytes, wrappings),
        }
    }

    fn text(self, bytes: Bytes) -> Result<Input> {
        let unreadable = self.unreadable();
        let Origin { name, format, notes } = &self.origin;
        let mut text = TextFile::new(bytes, format.encoding).map_err(&unreadable)?;
        let start = text.start().map_err(&unreadable)?;
        if let Some((what, advice)) = signature::of_text(&start) {
            return self.unread(what, advice);
        }
        if !json::is_json(&start) {
            return Ok(Input::Table(delimited::open(self.origin, text, &start)));
        }
        if text.fall_back_on_legacy().map_err(unreadable)? {
            notes.doubt(name, LEGACY_READING, format.remedy("encoding=NAME"));
        }
        self.json(Json { name: self.origin.name.clone(), text })
    }

    /// The first long list says what the JSON is.
    fn json(&self, json: Json) -> Result<Input> {
        let mut first_list = None;
        let lists = [&[geojson::FEATURES], &json::ROUTER_LISTS[..]].concat();
        let members = json.walk(&lists, &mut |key, _: IgnoredAny| {
            first_list = Some(key.to_string());
            Ok(ControlFlow::Break(()))
        })?;
        let kind = members.get("type").and_then(|kind| kind.as_str());
        match first_list.as_deref() {
            _ if members.contains_key("geometryType") || members.contains_key("fields") => {
                self.unread("Esri JSON", "save it as GeoJSON")
            }
            _ if kind == Some("Topology") => self.unread("TopoJSON", "save it as GeoJSON"),
            Some(json::ROOT) if self.origin.format.purpose != Purpose::Matrix => {
                self.unread("a JSON list", "save it as CSV or GeoJSON")
            }
            Some(geojson::FEATURES) => geojson::open(self.origin.clone(), json).map(Input::Table),
            None if matches!(kind, Some("Feature" | "FeatureCollection")) => {
                geojson::open(self.origin.clone(), json).map(Input::Table)
            }
            None | Some(json::ROWS) if self.origin.format.purpose != Purpose::Matrix => {
                refuse!("{}: JSON, but not GeoJSON: it has no \"features\" list", json.name)
            }
            _ => Ok(Input::RouterReply(json, self.origin.clone())),
        }
    }

    #[cfg(not(feature = "formats"))]
    fn binary(self, _: Signature, _: Bytes, _: usize) -> Result<Input> {
        self.unread("a workbook, GIS layer or archive", "build with the cargo feature `formats`")
    }
}
