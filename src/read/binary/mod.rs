//! The formats that are not text, and the containers around them.

mod array;
mod mat;
mod mat_element;
mod npy;
mod npz;
mod unpack;
mod xlsx;

pub(super) use unpack::{ByteQuota, without_gzip};

use super::choose::require_no_name;
use super::fault::{Fault, Foreign, Result};
use super::{Asked, Found};

/// `None` where the bytes are of none of these formats.
pub(super) fn read(bytes: &[u8], request: Asked, allowance: &mut ByteQuota) -> Result<Option<Found>> {
    if bytes.starts_with(npy::MAGIC) {
        require_no_name(request)?;
        return npy::read(bytes)?.into_matrix().map(Some);
    }
    if mat::is_mat(bytes) {
        return mat::read(bytes, request, allowance).map(Some);
    }
    if bytes.starts_with(unpack::ZIP_MAGIC) {
        return read_zip(bytes, request, allowance).map(Some);
    }
    Ok(None)
}

fn read_zip(bytes: &[u8], request: Asked, allowance: &mut ByteQuota) -> Result<Found> {
    let members = unpack::members(bytes, allowance)?;
    if xlsx::is_workbook(&members) {
        return xlsx::read(bytes, &members, request);
    }
    if !members.is_empty() && members.iter().all(|member| member.name.ends_with(".npy")) {
        return npz::read(&members, request);
    }
    Err(Fault::Foreign(Foreign::OtherZip))
}
