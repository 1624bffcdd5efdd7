//! What goes to standard error: progress, warnings and errors.

use std::io::{IsTerminal, Write, stderr};

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use crate::error::printable;
use crate::settings::Progress;

const BAR_WIDTH: usize = 24;

/// The share that is done. Until there is one to show, a mark goes to and fro.
fn filling(state: &ProgressState) -> String {
    const MARK: &str = "<=>";
    let filled = (state.fraction() * BAR_WIDTH as f32) as usize;
    if filled > 0 {
        return "=".repeat(filled - 1) + ">";
    }
    let room = BAR_WIDTH - MARK.len();
    " ".repeat(((state.elapsed().as_millis() / 100) as usize % (2 * room)).abs_diff(room)) + MARK
}

/// A progress bar on standard error that appears once the work has lasted a moment.
struct Bar {
    bar: ProgressBar,
    active: AtomicBool,
    drawing: Mutex<()>,
}

impl Bar {
    fn start() -> Arc<Self> {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>4} [{share}] {wide_msg}")
            .expect("a valid template")
            .with_key("share", |state: &ProgressState, out: &mut dyn std::fmt::Write| {
                let _ = write!(out, "{:BAR_WIDTH$}", filling(state));
            });
        let bar = Arc::new(Self {
            bar: ProgressBar::hidden().with_style(style),
            active: AtomicBool::new(false),
            drawing: Mutex::new(()),
        });
        let shown = bar.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(400));
            shown.bar.set_draw_target(ProgressDrawTarget::stderr());
            loop {
                shown.tick();
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        bar
    }

    fn tick(&self) {
        let _guard = self.drawing.lock();
        if self.active.load(Ordering::Relaxed) {
            self.bar.tick();
        }
    }
}

impl Progress for Bar {
    fn stage(&self, name: &str) {
        self.active.store(true, Ordering::Relaxed);
        self.bar.set_message(name.replace(char::is_control, " "));
        self.bar.set_position(0);
        self.bar.set_length(1);
    }

    fn add_steps(&self, steps: u64) {
        self.bar.inc_length(steps);
    }

    fn step(&self) {
        self.bar.inc(1);
    }

    fn message(&self, message: &str) {
        self.clear();
        write_message(&super::terminal::screen(stderr()).wrapped(message.into()));
    }

    fn clear(&self) {
        let _guard = self.drawing.lock();
        if self.active.swap(false, Ordering::Relaxed) && !self.bar.is_hidden() {
            eprint!("\r\x1b[2K");
        }
    }
}

/// For a standard error that goes to a file: each result as it is known, once the work has lasted a while.
struct Log(Instant);

impl Progress for Log {
    fn found(&self, result: &dyn std::fmt::Display) {
        if self.0.elapsed() > Duration::from_secs(2) {
            write_message(&result.to_string().replace('\n', " "));
        }
    }

    fn message(&self, message: &str) {
        write_message(message);
    }
}

fn write_message(message: &str) {
    let message: String = message.chars().map(|c| if c == '\n' { c } else { printable(c) }).collect();
    // A closed standard error must not stop the work, and there is nowhere left to report it.
    let _ = writeln!(stderr(), "{message}");
}

pub fn on_standard_error() -> Arc<dyn Progress> {
    if stderr().is_terminal() { Bar::start() } else { Arc::new(Log(Instant::now())) }
}
