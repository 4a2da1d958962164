//! A check of the global heaps, in which HDF5 keeps strings. They have no checksum, and the library
//! loops for ever or crashes on a damaged one. HDF5 File Format Specification, "Global Heap".

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use memchr::memmem;

/// Five bytes turn up by chance in numbers, but not with three zeros after them.
const SIGNATURE: &[u8] = b"GCOL\x01\0\0\0";

/// The header of a heap, and that of each of its objects, ends in a size of eight bytes.
const HEADER: u64 = 16;

/// Only this many bytes at each end of a file are searched, so that `show` stays quick.
const REACH: u64 = 2 << 20;

/// Whether the objects of each heap fill it, one after the other.
pub(super) fn are_intact(file: &File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    for range in [0..length.min(REACH), length.saturating_sub(REACH).max(REACH)..length] {
        let mut bytes = vec![0; range.end.saturating_sub(range.start) as usize];
        file.read_exact_at(&mut bytes, range.start)?;
        let mut heaps = memmem::find_iter(&bytes, SIGNATURE).map(|at| range.start + at as u64);
        if heaps.any(|start| walk(file, start, length).is_none()) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn walk(file: &File, start: u64, length: u64) -> Option<()> {
    let header = |at| {
        let mut words = [[0; 8]; 2];
        file.read_exact_at(words.as_flattened_mut(), at).ok()?;
        let [index, size] = words.map(u64::from_le_bytes);
        (size <= length - at).then_some((index as u16, size))
    };
    let (mut at, end) = (start + HEADER, start + header(start)?.1);
    while at + HEADER <= end {
        at += match header(at)? {
            // The free space, whose size includes its header.
            (0, size) => (at + size == end).then_some(size)?,
            (_, size) => {
                let mut object = vec![0; size.min(REACH) as usize];
                file.read_exact_at(&mut object, at + HEADER).ok()?;
                (!is_damaged_mapping(&object)).then_some(HEADER + size.next_multiple_of(8))?
            }
        };
    }
    (at <= end).then_some(())
}

/// The mapping of a virtual dataset has a checksum, but the library decodes it before checking that.
fn is_damaged_mapping(object: &[u8]) -> bool {
    let Some((body @ [0, ..], sum)) = object.split_last_chunk() else { return false };
    body.windows(8).any(|name| name == b"/packed/") && lookup3(body) != u32::from_le_bytes(*sum)
}

/// Jenkins's hash, which HDF5 uses for its metadata.
fn lookup3(bytes: &[u8]) -> u32 {
    let mut words = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    for (index, block) in bytes.chunks(12).enumerate() {
        for (i, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate().filter(|_| index > 0) {
            let [x, y, z] = [i, i + 1, i + 2].map(|i| i % 3);
            words[x] = words[x].wrapping_sub(words[z]) ^ words[z].rotate_left(turn);
            words[z] = words[z].wrapping_add(words[y]);
        }
        for (i, &byte) in block.iter().enumerate() {
            words[i / 4] = words[i / 4].wrapping_add(u32::from(byte) << (8 * (i % 4)));
        }
    }
    for (i, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (x, z) = ((i + 2) % 3, (i + 1) % 3);
        words[x] = (words[x] ^ words[z]).wrapping_sub(words[z].rotate_left(turn));
    }
    words[2]
}
