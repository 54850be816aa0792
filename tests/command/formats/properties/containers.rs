//! Gzip, zip and tar.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};
use rawzip::{CompressionMethod, ZipArchiveWriter};

use super::{Dice, any_system, check, entries};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(&str, Vec<u8>)], is_deflated: bool) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in members {
        let method =
            if is_deflated { CompressionMethod::DEFLATE } else { CompressionMethod::STORE };
        let (mut member, config) =
            archive.new_file(*name).compression_method(method).start().unwrap();
        let sink: Box<dyn Write> = match is_deflated {
            true => Box::new(DeflateEncoder::new(&mut member, Compression::fast())),
            false => Box::new(&mut member),
        };
        let mut writer = config.wrap(sink);
        writer.write_all(bytes).unwrap();
        let (sink, descriptor) = writer.finish().unwrap();
        drop(sink);
        member.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn tar(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn tarball(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (a, b) = any_system(dice);
    let (n, entries) = (a.len(), entries(&a));
    let mut matrix =
        format!("%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n", entries.len());
    matrix.extend(entries.iter().map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1)));
    let mut rhs = format!("%%MatrixMarket matrix array real general\n{n} 1\n");
    rhs.extend(b.iter().map(|value| format!("{value}\n")));
    let long = "long/".repeat(30) + "m/m";
    let stem = dice.pick(&["m/m", "m", "./other/m", "m_b/m_b", &long]);
    let b = dice.one_in(2).then_some(&b[..]);
    let mut intact = vec![(format!("{stem}.mtx"), matrix.into_bytes())];
    for (is_present, name) in
        [(b.is_some(), "_b.mtx"), (dice.one_in(2), "_x.mtx"), (dice.one_in(2), ".txt")]
    {
        if is_present {
            intact.insert(
                dice.below(intact.len() + 1),
                (format!("{stem}{name}"), rhs.clone().into()),
            );
        }
    }
    let (mut members, at) = (intact.clone(), dice.below(intact.len()));
    match dice.below(6) {
        4 => members[at].1 = dice.damaged(members[at].1.clone()),
        5 => {
            members[at].0 =
                dice.pick(&["n/n.mtx", "m.rb", "m/._m.mtx", "m/m_b.rb", "\x1b.mtx"]).into()
        }
        _ => {}
    }
    let file = tar(&members);
    let file = if dice.one_in(4) { gzip(&file) } else { file };
    check(dice, file, (members == intact).then_some((&a, b)))
}
