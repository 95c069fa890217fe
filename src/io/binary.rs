//! Opens the formats that are not text: archives, workbooks and GIS layers.

use std::io;

use zip::ZipArchive;

use super::bytes::{self, Bytes, MOST_UNPACKED, Seekable};
use super::open::{Input, Opening};
use super::signature::Signature;
use super::table::part::{Part, choose_part};
use super::table::shapefile::{self, Shapefile};
use super::table::{geopackage, workbook};
use crate::error::{Result, refuse};

/// A zip in a gzip is the deepest packing that anyone means.
const MOST_WRAPPINGS: usize = 2;
/// The members of an archive that may be the data.
const DATA_EXTENSIONS: [&str; 9] =
    ["shp", "gpkg", "geojson", "json", "csv", "tsv", "txt", "xlsx", "ods"];

impl Opening<'_> {
    pub fn binary(self, signature: Signature, bytes: Bytes, wrappings: usize) -> Result<Input> {
        let unreadable = self.unreadable();
        let table = match signature {
            Signature::Gzip | Signature::Zip if wrappings > MOST_WRAPPINGS => {
                return self.unread("an archive within archives", "unpack it");
            }
            Signature::Gzip => return self.identify(Bytes::Gzip(Box::new(bytes)), wrappings + 1),
            Signature::Zip => return self.archive(bytes, wrappings),
            Signature::OldWorkbook => workbook::open(self.origin, &bytes, self.part)?,
            Signature::Sqlite => {
                geopackage::open(self.origin, bytes.into_file().map_err(unreadable)?, self.part)?
            }
            _ => {
                if let Some(part) = self.part {
                    refuse!("{}: a shapefile has no layers, so no {part:?}", self.origin.name);
                }
                let files =
                    Shapefile::beside(bytes, signature == Signature::Dbase, &self.origin.notes);
                shapefile::open(self.origin, files.map_err(unreadable)?)?
            }
        };
        Ok(Input::Table(table))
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
