//! Progress on a terminal, shown only once the work has lasted long enough to need it.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// One line of progress, which is erased when this is dropped.
pub struct Activity {
    bar: ProgressBar,
    /// The thread that draws, which stops when its channel closes.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Activity {
    pub fn new(title: &'static str) -> Self {
        Self::start(title, None, "{spinner} {prefix} ({elapsed}) {wide_msg}")
    }

    /// For reading a file, of `bytes` if that is known.
    pub fn reading(name: &str, bytes: Option<u64>) -> Self {
        let template = match bytes {
            Some(_) => "{spinner} {prefix} {bar:24} {percent:>3}% {wide_msg}",
            None => "{spinner} {prefix} {decimal_bytes} {wide_msg}",
        };
        let activity = Self::start("Reading", bytes, template);
        activity.note(|| format!("of {name}"));
        activity
    }

    fn start(title: &'static str, length: Option<u64>, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden());
        let bar = bar.with_style(style).with_prefix(title);
        let painter = io::stderr().is_terminal().then(|| start_painter(bar.clone())).flatten();
        Self { bar, painter }
    }

    /// Shows `detail` after the title.
    pub fn note(&self, detail: impl FnOnce() -> String) {
        if self.painter.is_some() {
            self.bar.set_message(detail());
        }
    }

    /// Counts the bytes that are read through the result.
    pub fn watch(&self, source: impl Read) -> impl Read {
        self.bar.wrap_read(source)
    }
}

fn start_painter(bar: ProgressBar) -> Option<(Sender<()>, JoinHandle<()>)> {
    let (sender, receiver) = mpsc::channel();
    let paint = move || {
        let still_working = |wait| receiver.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if still_working(PATIENCE) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while still_working(TICK) {
                bar.tick();
            }
        }
    };
    Some((sender, thread::Builder::new().spawn(paint).ok()?))
}

impl Drop for Activity {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.painter.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
