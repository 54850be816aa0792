//! `.npz`: a zip archive of NumPy arrays, which make up a SciPy matrix or are a single array.

use std::collections::BTreeMap;
use std::io::Read;

use flate2::bufread::DeflateDecoder;
use harrow::matrix_market::parts::{Cause, Quoted};
use rawzip::{CompressionMethod, ZipArchive};

use super::contents::{Contents, Stored, fault, within};
use super::npy::Array;
use super::{inflate, scipy};

pub const MAGIC: &[u8] = b"PK\x03\x04";

/// `limit` is the most that the members may inflate to, together.
pub fn read(file: &[u8], limit: u64) -> Result<Contents, Cause> {
    let damaged = |error: rawzip::Error| fault!("the zip archive is cut off or damaged ({error})");
    let archive = ZipArchive::from_slice(file).map_err(damaged)?;
    let (mut members, mut total, mut listing) = (BTreeMap::new(), 0_u64, archive.entries());
    while let Some(member) = listing.next_entry().map_err(damaged)? {
        total = total.saturating_add(member.uncompressed_size_hint());
        match member.file_path().as_bytes() {
            b"[Content_Types].xml" | b"mimetype" => {
                return Err(fault!("this is a spreadsheet's own file; save the sheet as CSV"));
            }
            path => _ = path.strip_suffix(b".npy").map(|name| members.insert(name, member)),
        }
    }
    if total > limit {
        return Err(inflate::past_limit().into());
    }
    let array = |name: &[u8]| {
        let member = members.get(name).ok_or_else(|| {
            fault!("the archive lacks the array {}, which its matrix needs", Quoted::from(name))
        })?;
        let entry = archive.get_entry(member.wayfinder()).map_err(damaged)?;
        let inflated: Box<dyn Read> = match member.compression_method() {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            _ => {
                return Err(fault!(
                    "the zip archive is not compressed with deflate, as NumPy's are"
                ));
            }
        };
        let claimed = member.uncompressed_size_hint();
        Array::read(&mut entry.verifying_reader(inflated.take(claimed + 1)))
            .map_err(|cause| within(format_args!("array {}", Quoted::from(name)), cause))
    };
    let has = |name: &str| members.contains_key(name.as_bytes());
    let (stored, what) = match members.keys().collect::<Vec<_>>()[..] {
        [] => return Err(fault!("this is a zip file with no NumPy arrays; unpack it with unzip")),
        [only] => (Stored::Dense(array(only)?.into_table()?), "a NumPy array".into()),
        _ if has("format") => {
            let (stored, layout) = scipy::assemble(|name| array(name.as_bytes()), has("coords"))?;
            (stored, format!("a SciPy matrix in {layout} form"))
        }
        _ if has("indptr") => {
            return Err(fault!(
                "the archive does not say whether \"indptr\" points to rows or to columns; save the \
                 matrix with scipy.sparse.save_npz(\"A.npz\", A)"
            ));
        }
        ref names => {
            let [first, second] = [0, 1].map(|at| Quoted::from(*names[at]));
            return Err(fault!(
                "the archive holds {} arrays, such as {first} and {second}; save the one you mean \
                 alone, with numpy.save or scipy.sparse.save_npz",
                names.len()
            ));
        }
    };
    Ok(Contents::of("npz", stored, vec![format!("read as {what}")]))
}
