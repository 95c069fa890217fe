//! The flags that write a plan to files.

use std::path::PathBuf;
use std::sync::Arc;

use super::against::AgainstFlag;
use super::flags::print_warnings;
use super::invocation::invocation;
use super::output::{first_failure, print_note, with_flags};
use crate::base::files;
use crate::error::Result;
use crate::io::background::Background;
use crate::io::export;
use crate::jobs::outputs::Outputs;
use crate::location::comparison::Baseline;
use crate::subject::Subject;
use crate::view::pages::Pages;
use crate::view::pages::handout::Origin;
use crate::{Instance, Plan, Sizes};

#[derive(clap::Args)]
pub struct BackgroundFlag {
    /// Outlines to draw under the maps: polygons or lines in any GIS layer that --demand takes
    #[arg(long, value_name = "FILE")]
    background: Option<PathBuf>,
}

impl BackgroundFlag {
    pub fn load(&self, instance: &Instance) -> Result<Background> {
        Background::of(instance, self.background.as_deref())
            .inspect(|own| print_warnings(&own.provenance))
    }
}

#[derive(clap::Args)]
pub struct ExportFlags {
    /// Write each demand point's site, or a table's ranking, to a CSV file
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the plan and each demand point's site to a GeoJSON file
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    /// Write the plan as one page to hand on, with its map
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    background: BackgroundFlag,
    #[command(flatten)]
    against: AgainstFlag,
}

/// The exports of a command, once nothing stands in their way.
pub struct Exports<'a> {
    flags: &'a ExportFlags,
    subject: Subject,
    pub baseline: Option<Arc<Baseline>>,
    /// `None` if no page is drawn.
    background: Option<Background>,
}

impl ExportFlags {
    pub fn is_drawn(&self) -> bool {
        self.html.is_some()
    }

    pub fn check(
        &self,
        subject: &Subject,
        is_drawn: bool,
        outputs: &mut Outputs,
    ) -> Result<Exports<'_>> {
        let background = match subject.instance().filter(|_| is_drawn) {
            Some(instance) => self.background.load(instance)?,
            None => Background::default(),
        };
        let unread = self.background.background.iter();
        for path in unread.chain(&background.provenance.files) {
            outputs.spare_as(path, "an input");
        }
        if self.background.background.is_some() && !is_drawn {
            print_note("warning: --background is drawn only under --html or --web");
        }
        outputs.create("--csv", self.csv.as_deref())?;
        outputs.create("--geojson", self.geojson.as_deref())?;
        outputs.create("--html", self.html.as_deref())?;
        if let Some((path, instance)) = self.geojson.as_ref().zip(subject.instance()) {
            export::check_geojson(instance)?;
            let doubts =
                instance.demand().lon_lat_doubts.iter().chain(&instance.sites().lon_lat_doubts);
            let mut untold = Vec::from_iter(
                doubts.filter(|own| !instance.provenance().warnings.contains(own)).cloned(),
            );
            untold.dedup();
            for doubt in with_flags(&untold) {
                print_note(&format!("warning: {}: {doubt}", path.display()));
            }
            if !export::is_in_degrees(instance) {
                print_note(&format!(
                    "warning: {}: the coordinate system is unknown, so it gets the coordinates as \
                     they were read; for longitude and latitude, add --demand-crs and --site-crs",
                    path.display()
                ));
            }
        }
        let baseline = subject.instance().map(|instance| self.against.load(instance));
        Ok(Exports {
            baseline: baseline.transpose()?.flatten(),
            flags: self,
            subject: subject.clone(),
            background: is_drawn.then_some(background),
        })
    }

    /// For a command that has one plan of an instance to write.
    pub fn check_beside(&self, instance: &Instance) -> Result<Exports<'_>> {
        self.check(
            &Subject::Sites(instance.clone()),
            self.is_drawn(),
            &mut Outputs::beside(instance),
        )
    }
}

impl Exports<'_> {
    pub fn pages(&self, p: Sizes) -> Option<Arc<Pages>> {
        let lines = &self.background.as_ref()?.lines;
        Some(Arc::new(Pages::new(
            self.subject.clone(),
            p,
            self.baseline.clone(),
            lines,
            invocation(),
        )))
    }

    /// `handout` is called only if its page is wanted. A file that fails does not cost the others.
    pub fn write(&self, plan: &Plan, handout: impl FnOnce() -> Option<String>) -> Result<()> {
        let ExportFlags { csv, geojson, html, .. } = self.flags;
        let baseline = self.baseline.as_deref();
        let mut outcomes = Vec::new();
        if let Some(instance) = self.subject.instance() {
            if let Some(path) = csv {
                outcomes.push(files::write_text(path, &export::csv(instance, plan, baseline)));
            }
            if let Some(path) = geojson {
                let layer = export::geojson(instance, plan, baseline);
                outcomes.push(layer.and_then(|layer| files::write_text(path, &layer)));
            }
        }
        if let Some((path, page)) = html.as_ref().and_then(|path| Some((path, handout()?))) {
            outcomes.push(files::write_text(path, &page));
        }
        first_failure(outcomes)
    }

    /// The page sets the plan against others of `p` sites.
    pub fn write_alone(&self, plan: &Plan, p: Sizes, origin: Origin) -> Result<()> {
        self.write(plan, || Some(self.pages(p)?.handout(plan, origin)))
    }
}
