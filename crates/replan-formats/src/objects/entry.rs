//! An object with its place in the catalogue.

use super::Object;
use crate::Error;

/// One object as it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name, if it has one that could be read.
    pub name: Option<String>,
    /// The line where it starts.
    pub line: u64,
    /// The object, or what is wrong with it.
    pub object: Result<Object, Error>,
}

impl Entry {
    /// A checksum of the name and of what the object asks for, which is the same in every release.
    pub fn checksum(&self) -> u32 {
        let object = self.object.as_ref().ok().map(Object::checksum);
        crc32fast::hash(&serde_json::to_vec(&[(&self.name, object)]).unwrap_or_default())
    }
}
