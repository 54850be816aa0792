//! A tar archive as the SuiteSparse collection packs it: `NAME/NAME.mtx` or `NAME/NAME.rb`, with
//! `NAME_b` for the right-hand side, among other files whose names begin with `NAME_`.

use std::collections::BTreeMap;
use std::io::{self, Read};

use harrow::matrix_market::parts::{Cause, Quoted};

use super::contents::{Contents, Wanted, fault, within};
use super::text;

const EXTENSIONS: [&[u8]; 8] = [b"mtx", b"rb", b"hb", b"rua", b"rsa", b"pua", b"psa", b"rza"];

pub fn recognises(start: &[u8]) -> bool {
    start.get(257..262) == Some(b"ustar") && start.contains(&0)
}

/// A file's name in the archive.
struct Name {
    path: Vec<u8>,
    stem: Vec<u8>,
    is_its_folders: bool,
}

impl Name {
    /// The name of a file that may hold a matrix. Those that macOS adds begin with a dot.
    fn of(path: &[u8]) -> Option<Self> {
        let mut parts = path.rsplit(|&byte| byte == b'/');
        let file = parts.next().filter(|file| !file.starts_with(b"."))?;
        let dot = file.iter().rposition(|&byte| byte == b'.')?;
        let (stem, is_its_folders) = (file[..dot].to_vec(), parts.next() == Some(&file[..dot]));
        let extension = file[dot + 1..].to_ascii_lowercase();
        EXTENSIONS.contains(&&extension[..]).then(|| Self {
            path: path.into(),
            stem,
            is_its_folders,
        })
    }

    fn quoted(&self) -> Quoted {
        self.path[..].into()
    }

    fn read(&self, source: &mut dyn Read, wanted: Wanted) -> Result<Contents, Cause> {
        text::read(source, wanted).map_err(|cause| within(self.quoted(), cause))
    }
}

pub fn read(source: &mut dyn Read, wanted: Wanted) -> Result<Contents, Cause> {
    let (mut main, mut kept) = (None::<(Name, Contents)>, BTreeMap::new());
    let mut archive = tar::Archive::new(source);
    for member in archive.entries().map_err(damaged)? {
        let mut member = member.map_err(damaged)?;
        let name = Name::of(&member.path_bytes());
        let Some(name) = name.filter(|_| member.header().entry_type().is_file()) else { continue };
        if name.is_its_folders {
            if let Some((first, _)) = &main {
                return Err(several(first, &name));
            }
            let contents = name.read(&mut member, Wanted::Matrix)?;
            main = Some((name, contents));
        } else if main.is_none() || name.stem.ends_with(b"_b") {
            // Which files matter is not known until all their names are.
            let mut bytes = Vec::new();
            member.read_to_end(&mut bytes).map_err(damaged)?;
            if let Some((first, _)) = kept.get(&name.stem) {
                return Err(several(first, &name));
            }
            kept.insert(name.stem.clone(), (name, bytes));
        }
    }
    let (name, mut contents) = match main {
        Some(main) => main,
        None => {
            let (name, bytes) = take_main(&mut kept)?;
            // An archive of one file is read as that file would be.
            let wanted = if kept.is_empty() { wanted } else { Wanted::Matrix };
            let contents = name.read(&mut &bytes[..], wanted)?;
            (name, contents)
        }
    };
    contents.notes.insert(0, format!("read from {} in the archive", name.quoted()));
    if let Some((name, bytes)) = kept.get(&[&name.stem, &b"_b"[..]].concat()) {
        let order = contents.matrix.as_ref().map(|matrix| matrix.rows());
        let rhs = name.read(&mut &bytes[..], Wanted::Vectors(order));
        contents.rhs = Some(rhs.and_then(|rhs| rhs.matrix.ok_or(Cause::Empty)));
        contents.notes.push(format!("the archive has a right-hand side, {}", name.quoted()));
    }
    Ok(contents)
}

/// Where no file is named after its folder, the one that all the others are named after.
fn take_main(kept: &mut BTreeMap<Vec<u8>, (Name, Vec<u8>)>) -> Result<(Name, Vec<u8>), Cause> {
    let Some((stem, main)) = kept.pop_first() else {
        return Err(fault!("this is a tar file with no .mtx or .rb file in it"));
    };
    let prefix = [&stem, &b"_"[..]].concat();
    match kept.values().find(|(name, _)| !name.stem.starts_with(&prefix)) {
        Some((other, _)) => Err(several(&main.0, other)),
        None => Ok(main),
    }
}

fn several(first: &Name, second: &Name) -> Cause {
    let (first, second) = (first.quoted(), second.quoted());
    fault!("the archive holds both {first} and {second}; unpack it with tar -xf, and name one")
}

fn damaged(error: io::Error) -> Cause {
    if error.kind() == io::ErrorKind::OutOfMemory {
        return error.into();
    }
    // The message may quote the archive.
    let message: String = error.to_string().chars().take(200).collect();
    fault!("this is a tar file that cannot be read: {}", message.escape_debug())
}
