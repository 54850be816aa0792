//! The part of the build script that generates the C headers into `OUT_DIR/include`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// A header, its folder in `src/capi`, and how the names of its functions start and end.
struct Header {
    name: &'static str,
    door: &'static str,
    prefix: &'static str,
    suffix: &'static str,
}

const HEADERS: [Header; 9] = [
    Header { name: "hsl_mi20d", door: "mi20", prefix: "mi20_", suffix: "_d" },
    Header { name: "hsl_mi20s", door: "mi20", prefix: "mi20_", suffix: "_s" },
    Header { name: "mi11", door: "mi11", prefix: "mi11", suffix: "_" },
    Header { name: "mi21", door: "reverse", prefix: "mi21", suffix: "_" },
    Header { name: "mi24", door: "reverse", prefix: "mi24", suffix: "_" },
    Header { name: "mi25", door: "reverse", prefix: "mi25", suffix: "_" },
    Header { name: "mi26", door: "reverse", prefix: "mi26", suffix: "_" },
    Header { name: "harrow", door: "native", prefix: "harrow_", suffix: "" },
    Header { name: "harrow_mpi", door: "mpi", prefix: "harrow_", suffix: "" },
];

pub fn generate() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=src/capi");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let include = out.join("include");
    if include.exists() {
        fs::remove_dir_all(&include)?;
    }
    fs::create_dir(&include)?;
    for header in &HEADERS {
        // The compiler explains a syntax error better, and a test notices the missing header.
        if let Err(error) = header.generate(&out) {
            println!("cargo::warning={}.h was not generated: {error}", header.name);
        }
    }
    Ok(())
}

impl Header {
    fn generate(&self, out: &Path) -> Result<(), Box<dyn Error>> {
        let door = Path::new("src/capi").join(self.door);
        if !door.exists() {
            return Ok(());
        }
        let parse = |config| {
            cbindgen::Builder::new().with_config(config).with_src(door.join("mod.rs")).generate()
        };
        let mut config = self.config(&door, out)?;
        let functions = parse(config.clone())?.functions;
        let (ours, others): (Vec<_>, Vec<_>) = functions
            .iter()
            .map(|function| function.path.name().to_owned())
            .partition(|name| name.starts_with(self.prefix) && name.ends_with(self.suffix));
        if !ours.is_empty() {
            config.export.exclude.extend(others);
            parse(config)?.write_to_file(out.join(format!("include/{}.h", self.name)));
        }
        Ok(())
    }

    /// The shared settings, followed by this header's own.
    fn config(&self, door: &Path, out: &Path) -> Result<cbindgen::Config, Box<dyn Error>> {
        let file = format!("{}.toml", self.name);
        let mut settings = fs::read_to_string("cbindgen.toml")?;
        if door.join(&file).exists() {
            settings += &fs::read_to_string(door.join(&file))?;
        }
        fs::write(out.join(&file), settings)?;
        let mut config = cbindgen::Config::from_file(out.join(&file))?;
        config.include_guard.get_or_insert(format!("{}_H", self.name.to_uppercase()));
        Ok(config)
    }
}
