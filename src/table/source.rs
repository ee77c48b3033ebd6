//! Where the bytes come from.

use std::io::{self, Read};

/// A file that can be read in pieces, and more than once.
pub trait Source {
    fn name(&self) -> &str;
    fn size(&self) -> u64;
    /// Fills `buffer`, which lies within the file when placed at `offset`.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

/// A file held in memory.
pub struct Bytes {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source for Bytes {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        buffer.copy_from_slice(&self.bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// Reads a source from start to end, and reports the share read.
pub struct Cursor<'a> {
    source: &'a dyn Source,
    offset: u64,
    progress: &'a dyn Fn(f64),
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a dyn Source, progress: &'a dyn Fn(f64)) -> Self {
        Self { source, offset: 0, progress }
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = (self.source.size() - self.offset).min(buffer.len() as u64) as usize;
        if length > 0 {
            self.source.read_at(self.offset, &mut buffer[..length])?;
            self.offset += length as u64;
            (self.progress)(self.offset as f64 / self.source.size() as f64);
        }
        Ok(length)
    }
}
