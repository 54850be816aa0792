//! Runs Octave on the installed gateway.

use std::path::Path;

use crate::clients::Client;

const OCTAVE: &str =
    r#"octave-cli --norc --quiet --no-history --path "$PREFIX/share/harrow/matlab""#;

pub fn scripts_work(prefix: &Path) {
    let client = Client::new(prefix);
    client.prints_as(&format!("{OCTAVE} poisson_grid.m"), "poisson_grid.m");
    client.take("matlab/tests/.");
    client.shell("mkoctfile --mex -Wall -Wextra -Werror allocated_bytes.c");
    for test in ["test_gateway", "test_clear_all"] {
        let output = client.shell(&format!("{OCTAVE} --eval {test}"));
        assert!(output.ends_with(" passed, 0 failed\n") && !output.starts_with('0'), "{output}");
    }
    // The gateway as strictly as the other C is compiled.
    client.take("matlab/src");
    let flags = "-std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only";
    let includes = r#"-I"$PREFIX/include" -isystem "$(mkoctfile -p OCTINCLUDEDIR)""#;
    client.shell(&format!("cc {flags} {includes} src/*.c"));
}
