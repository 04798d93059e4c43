//! The frame of a prepared file, and the only use of bincode.
//!
//! `docs/prepared.md` describes the bytes. They must open in every later release.

use serde::{Deserialize, Serialize};

/// A high byte and a line end, so that a transfer as text shows.
pub(crate) const MAGIC: &[u8; 8] = b"\x89REPLAN\n";
/// The newest version, which is the one that is written. A minor version appends to the payload.
const VERSION: (u16, u16) = (1, 1);
/// The magic number, the version, the payload's length and its checksum.
const HEADER_BYTES: usize = 8 + 4 + 8 + 4;

/// Variable-length integers, least significant byte first.
const ENCODING: bincode::config::Configuration = bincode::config::standard();

pub(super) fn pack(content: &impl Serialize) -> Vec<u8> {
    let payload = bincode::serde::encode_to_vec(content, ENCODING);
    let payload = payload.expect("plain lists can always be encoded into memory");
    let length = (payload.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(&payload).to_le_bytes();
    [
        &MAGIC[..],
        &VERSION.0.to_le_bytes(),
        &VERSION.1.to_le_bytes(),
        &length,
        &checksum,
        &payload,
    ]
    .concat()
}

/// The minor version and the payload, or why the file is refused.
pub(super) fn payload(bytes: &[u8]) -> Result<(u16, &[u8]), String> {
    if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
        return Err(corrupt("its magic number is damaged"));
    }
    let Some((header, payload)) = bytes.split_at_checked(HEADER_BYTES) else {
        return Err("the prepared file is truncated inside its header; prepare it again".into());
    };
    let field = |bytes: &[u8]| {
        bytes
            .iter()
            .rev()
            .fold(0, |x, &byte| x << 8 | u64::from(byte))
    };
    let (version, length, checksum) = (
        (field(&header[8..10]) as u16, field(&header[10..12]) as u16),
        field(&header[12..20]),
        field(&header[20..]),
    );
    let found = payload.len() as u64;
    if version > VERSION {
        Err(format!(
            "the prepared file has format version {}.{}, which is newer than the {}.{} \
             that this release reads; upgrade replan, or prepare it again",
            version.0, version.1, VERSION.0, VERSION.1
        ))
    } else if found < length {
        Err(format!(
            "the prepared file is truncated: {found} of {length} bytes follow its header; \
             copy or prepare it again"
        ))
    } else if found > length {
        Err(corrupt("it is longer than its header says"))
    } else if version.0 == 0 {
        Err(corrupt("its format version is 0"))
    } else if checksum != u64::from(crc32fast::hash(payload)) && !cfg!(fuzzing) {
        // A fuzzer could not get past the checksum to the checks behind it.
        Err(corrupt("its checksum does not match"))
    } else {
        Ok((version.1, payload))
    }
}

/// Text is borrowed, and serde lets a list grow only as its elements arrive, so whatever lengths
/// `payload` claims, the memory taken is in proportion to its size.
pub(super) fn decode<'a, T: Deserialize<'a>>(payload: &'a [u8]) -> Result<T, String> {
    match bincode::serde::borrow_decode_from_slice(payload, ENCODING) {
        Ok((content, used)) if used == payload.len() => Ok(content),
        _ => Err(corrupt("its content cannot be decoded")),
    }
}

pub(super) fn corrupt(cause: impl std::fmt::Display) -> String {
    format!("the prepared file is corrupt: {cause}; copy or prepare it again")
}
