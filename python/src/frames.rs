//! pandas frames, as `nemoloc._frames` takes them apart.

use nemoloc::binding::{Column, DataFrame, Frames, Shapes};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

#[derive(FromPyObject)]
enum Cells<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

#[derive(FromPyObject)]
pub struct FrameParts<'py> {
    name: String,
    ids: Vec<String>,
    columns: Vec<(String, Cells<'py>)>,
    shapes: Option<Vec<String>>,
    crs: Option<String>,
}

impl From<FrameParts<'_>> for DataFrame {
    fn from(FrameParts { name, ids, columns, shapes, crs }: FrameParts) -> Self {
        let column = |(header, cells)| match cells {
            Cells::Numbers(numbers) => (header, Column::Numbers(numbers.as_array().to_vec())),
            Cells::Texts(texts) => (header, Column::Texts(texts)),
        };
        let columns = columns.into_iter().map(column).collect();
        Self { name, ids, columns, shapes: shapes.map(|encoded| Shapes { encoded, crs }) }
    }
}

/// In the order of the fields of [`Frames`].
#[derive(FromPyObject)]
pub struct AllFrames<'py>(
    FrameParts<'py>,
    FrameParts<'py>,
    Option<FrameParts<'py>>,
    Vec<FrameParts<'py>>,
    Vec<FrameParts<'py>>,
);

impl From<AllFrames<'_>> for Frames {
    fn from(AllFrames(demand, sites, existing, join_demand, join_sites): AllFrames) -> Self {
        Self {
            demand: demand.into(),
            sites: sites.into(),
            existing: existing.map(Into::into),
            join_demand: join_demand.into_iter().map(Into::into).collect(),
            join_sites: join_sites.into_iter().map(Into::into).collect(),
        }
    }
}
