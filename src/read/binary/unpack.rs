//! gzip and zip, held to the limit on a file's size while they unpack.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use flate2::bufread::GzDecoder;
use zip::ZipArchive;

use crate::limits;
use crate::read::choose::require_few;
use crate::read::fault::{Container, Fault, Result};

pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// The bytes that a file may still unpack to, over all its parts and layers.
pub struct ByteQuota(usize);

impl ByteQuota {
    pub fn new() -> Self {
        Self(limits::MATRIX_FILE_BYTES)
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.0 = self.0.checked_sub(bytes).ok_or(Fault::UnpacksTooLarge)?;
        Ok(())
    }

    /// The sizes that a container declares are not trusted; the bytes are counted as they come.
    pub fn unpack(&mut self, decoder: impl Read, container: Container) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        decoder.take(self.0 as u64 + 1).read_to_end(&mut bytes).map_err(|_| Fault::Damaged(container))?;
        self.spend(bytes.len())?;
        Ok(bytes)
    }
}

pub fn without_gzip<'a>(bytes: &'a [u8], allowance: &mut ByteQuota) -> Result<Cow<'a, [u8]>> {
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes.into());
    }
    let (mut rest, mut unpacked) = (bytes, Vec::new());
    // Streams may follow one another, and tapes and some servers pad them with zeros.
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        unpacked.append(&mut allowance.unpack(GzDecoder::new(&mut rest), Container::Gzip)?);
    }
    Ok(unpacked.into())
}

pub struct ZipMember {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub fn members(bytes: &[u8], allowance: &mut ByteQuota) -> Result<Vec<ZipMember>> {
    let damaged = |_| Fault::Damaged(Container::Zip);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    require_few(archive.len())?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        members.push(ZipMember { name, bytes: allowance.unpack(member, Container::Zip)? });
    }
    Ok(members)
}
