//! From a path to a table or a router's reply, through whatever packs it.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use serde::de::IgnoredAny;
use zip::ZipArchive;

use super::bytes::{self, Bytes, MOST_UNPACKED, Seekable};
use super::format::{Format, Purpose};
use super::json::{self, Json};
use super::matrix::router;
use super::notes::Notes;
use super::signature::{self, Signature};
use super::table::part::{Part, choose_part};
use super::table::shapefile::{self, Shapefile};
use super::table::{Origin, Table, delimited, geojson, geopackage, workbook};
use super::text_file::{LEGACY_READING, TextFile};
use crate::error::{Error, Result, refuse};

/// A zip in a gzip is the deepest packing that anyone means.
const MOST_WRAPPINGS: usize = 2;
/// The members of an archive that may be the data.
const DATA_EXTENSIONS: [&str; 9] =
    ["shp", "gpkg", "geojson", "json", "csv", "tsv", "txt", "xlsx", "ods"];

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
            refuse!("{name}: an Esri file geodatabase, which is not read; save it as GeoPackage");
        }
        let bytes = Bytes::of(file).map_err(|cause| Error::reading(&name, cause))?;
        notes.file_read(file);
        Opening { origin: Origin { name, format, notes: notes.clone() }, part }.identify(bytes, 0)
    }

    pub fn from_memory(name: &str, bytes: &[u8], format: Format, notes: &Notes) -> Result<Self> {
        let origin = Origin { name: name.into(), format, notes: notes.clone() };
        Opening { origin, part: None }.identify(Bytes::Memory(bytes.into()), 0)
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

struct Opening<'a> {
    origin: Origin,
    part: Option<&'a str>,
}

impl Opening<'_> {
    fn unreadable(&self) -> impl Fn(io::Error) -> Error + use<> {
        let name = self.origin.name.clone();
        move |cause| Error::reading(&name, cause)
    }

    fn unread<T>(&self, what: &str, advice: &str) -> Result<T> {
        refuse!("{}: this is {what}, which nemoloc does not read; {advice}", self.origin.name)
    }

    fn identify(self, bytes: Bytes, wrappings: usize) -> Result<Input> {
        let unreadable = self.unreadable();
        let table = match signature::of(&bytes.start(signature::START_BYTES).map_err(&unreadable)?)
        {
            Signature::Gzip | Signature::Zip if wrappings > MOST_WRAPPINGS => {
                return self.unread("an archive within archives", "unpack it");
            }
            Signature::Gzip => return self.identify(Bytes::Gzip(Box::new(bytes)), wrappings + 1),
            Signature::Zip => return self.archive(bytes, wrappings),
            Signature::Text => return self.text(bytes),
            Signature::Unread(what, advice) => return self.unread(what, advice),
            Signature::OldWorkbook => workbook::open(self.origin, &bytes, self.part)?,
            Signature::Sqlite => {
                geopackage::open(self.origin, bytes.into_file().map_err(unreadable)?, self.part)?
            }
            found @ (Signature::Shapes | Signature::Dbase) => {
                self.check_no_part()?;
                let files = Shapefile::beside(bytes, found == Signature::Dbase, &self.origin.notes);
                shapefile::open(self.origin, files.map_err(unreadable)?)?
            }
        };
        Ok(Input::Table(table))
    }

    fn check_no_part(&self) -> Result<()> {
        match self.part {
            Some(part) => refuse!("{}: has no sheets or layers, so no {part:?}", self.origin.name),
            None => Ok(()),
        }
    }

    fn text(self, bytes: Bytes) -> Result<Input> {
        let (unreadable, Origin { name, format, notes }) = (self.unreadable(), &self.origin);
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
        let lists = [&[geojson::FEATURES], &router::LISTS[..]].concat();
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
            None if self.origin.format.purpose != Purpose::Matrix => {
                refuse!("{}: JSON, but not GeoJSON: it has no \"features\" list", json.name)
            }
            _ => Ok(Input::RouterReply(json, self.origin.clone())),
        }
    }

    /// A workbook, a zipped shapefile, or any other file in a zip.
    fn archive(mut self, bytes: Bytes, wrappings: usize) -> Result<Input> {
        let unreadable = self.unreadable();
        let packed = match bytes {
            Bytes::Gzip(_) => bytes.into_file().map_err(&unreadable)?,
            plain => plain,
        };
        let mut archive = ZipArchive::new(packed.seekable().map_err(&unreadable)?)
            .map_err(|cause| unreadable(cause.into()))?;
        let names: Vec<String> = archive.file_names().flatten().map(String::from).collect();
        let has = |ending: &str| names.iter().any(|name| name.to_lowercase().ends_with(ending));
        if has("workbook.xml") || has("workbook.bin") || has("mimetype") && has("content.xml") {
            if archive.decompressed_size().is_some_and(|size| size > MOST_UNPACKED.into()) {
                return Err(unreadable(bytes::too_large_unpacked()));
            }
            return workbook::open(self.origin, &packed, self.part).map(Input::Table);
        }
        let is_data = |name: &&String| {
            let is_hidden = name.starts_with("__MACOSX") || name.contains("/.");
            !is_hidden && DATA_EXTENSIONS.contains(&extension(name).as_str())
        };
        let mut members: Vec<&String> = names.iter().filter(is_data).collect();
        // A layer comes with notes and metadata in text.
        let is_layer = |name: &&String| matches!(&extension(name)[..], "shp" | "gpkg" | "geojson");
        if self.part.is_none() && members.iter().any(is_layer) {
            members.retain(is_layer);
        }
        match () {
            () if !members.is_empty() => {}
            () if has(".kml") => return self.unread("a KMZ file", "save it as GeoPackage"),
            () if has(".gdbtable") => {
                return self.unread("an Esri file geodatabase", "save it as GeoPackage");
            }
            () if has(".npy") => return self.unread("a NumPy archive", "use numpy.savetxt"),
            () if has("document.xml") => return self.unread("a Word document", "use CSV or xlsx"),
            () => refuse!("{}: a zip archive with no table or layer in it", self.origin.name),
        }
        let parts: Vec<Part> = members.iter().map(|name| Part::visible(name)).collect();
        let member = members[choose_part(&self.origin, "file", &parts, self.part.take())?];
        self.origin.name = format!("{}, file {member:?}", self.origin.name);
        let unreadable = self.unreadable();
        if extension(member) != "shp" {
            let unpacked = unpack(&mut archive, member).map_err(unreadable)?;
            return self.identify(unpacked, wrappings + 1);
        }
        let files = Shapefile::gather(|ending| {
            let wanted = format!("{}{ending}", &member[..member.len() - ending.len()]);
            let name = names.iter().find(|name| name.eq_ignore_ascii_case(&wanted));
            name.map(|name| unpack(&mut archive, name)).transpose()
        });
        shapefile::open(self.origin, files.map_err(unreadable)?).map(Input::Table)
    }
}

fn extension(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

fn unpack(archive: &mut ZipArchive<Box<dyn Seekable + '_>>, name: &str) -> io::Result<Bytes> {
    let member = archive.by_name(name)?;
    if member.size() > MOST_UNPACKED {
        return Err(bytes::too_large_unpacked());
    }
    Bytes::unpack(member)
}
