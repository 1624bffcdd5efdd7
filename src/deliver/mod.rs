//! Carries a request out: finds its command, reads its files, does the work, and writes what it names.

mod fault;
mod first_shards;
mod merge;
mod shard;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub use fault::CannotDeliver;
use itertools::Itertools;
use shard::{ShardFile, ShardedRun};

use crate::api::family::FamilyReader;
use crate::api::review::review;
use crate::api::{Job, Results, require_count};
use crate::commands::{Command, GENERAL, Reply};
use crate::engine::memory::Share;
use crate::error::{Result, excerpt};
use crate::output::certificate::Certificate;
use crate::output::files::Destination;
use crate::read::read_bytes;
use crate::request::effect::Reads;
use crate::request::fault::BadOption;
use crate::request::input::InputReader;
use crate::request::table::{OptionRow, kind};
use crate::request::{Epochs, Request, Shard};
use crate::settings::{Progress, Settings};
use crate::{limits, papers};

/// Expressions are evaluated by recursion, to the limit on their depth.
const STACK_BYTES: usize = 32 << 20;

/// A command, with the family that is its default problem.
#[derive(Clone, Copy)]
pub struct Offered {
    pub command: &'static Command,
    family: FamilyReader,
}

pub fn commands() -> impl Iterator<Item = Offered> {
    let of_papers = papers::ALL.iter().flat_map(|paper| paper.commands.iter().map(|command| (*command, *paper)));
    let general = GENERAL.into_iter().chain([&merge::MERGE]).map(|command| (command, papers::ALL[0]));
    of_papers.chain(general).map(|(command, paper)| Offered { command, family: paper.family })
}

pub fn all_options() -> impl Iterator<Item = &'static OptionRow> {
    papers::ALL.iter().flat_map(|paper| (paper.options)()).chain(Request::rows())
}

impl Offered {
    pub fn named(name: &str) -> Result<Self, BadOption> {
        commands().find(|offered| offered.command.name == name).ok_or_else(|| BadOption::NoCommand(excerpt(name)))
    }

    fn kinds(self) -> Vec<&'static str> {
        [&[self.command.name, kind::ANY], self.command.kinds].concat()
    }

    pub fn options(self) -> Vec<&'static OptionRow> {
        let kinds = self.kinds();
        all_options().filter(|row| row.kinds.iter().any(|kind| kinds.contains(kind))).collect()
    }
}

/// All work is done in such a pool, whose stacks are deep enough for any input.
pub fn thread_pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    threads.into_iter().try_for_each(|threads| require_count("threads", threads, limits::THREADS))?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES).build();
    Ok(pool.map_err(|cause| CannotDeliver::NoThreads(cause.to_string()))?)
}

fn settings_of(request: &Request, kinds: &[&str], progress: Arc<dyn Progress>) -> Settings {
    let mut settings = Settings { time_limit: request.time_limit, progress, ..Settings::default() };
    settings.method = request.method.unwrap_or_default();
    settings.rho = request.rho.clone().unwrap_or(settings.rho);
    settings.digits = request.digits.unwrap_or(settings.digits);
    match request.epochs.filter(|_| kinds.contains(&kind::EXACT)) {
        Some(Epochs::UpTo(count)) => settings.epochs = count,
        Some(Epochs::All) => settings.every_epoch = true,
        None => {}
    }
    settings
}

/// A request that has been admitted, and whose files have been read.
pub struct Delivery {
    offered: Offered,
    /// As it was asked, before its command adjusted it.
    pub request: Request,
    pub job: Job,
}

impl Delivery {
    pub fn new(request: &Request, stdin: Option<&mut (dyn Read + Send)>, progress: Arc<dyn Progress>) -> Result<Self> {
        Self::read_by(InputReader { stdin, ..InputReader::default() }, request, progress)
    }

    fn read_by(mut reader: InputReader, request: &Request, progress: Arc<dyn Progress>) -> Result<Self> {
        let offered = Offered::named(&request.command)?;
        let mut request = request.admitted(&offered.options())?;
        reader.read_all(&mut request)?;
        let (mut adjusted, mut settings) = (request.clone(), settings_of(&request, &offered.kinds(), progress));
        (offered.command.adjust)(&mut adjusted, &mut settings)?;
        let mut job = Job::new(adjusted, settings, offered.family)?;
        job.inputs = reader.files;
        reader.warnings.iter().for_each(|warning| job.messages.warn(warning));
        Ok(Self { offered, request, job })
    }

    /// Says all that can be said before the work begins.
    pub fn review(&self) {
        let kinds = self.offered.kinds();
        let reads = if kinds.contains(&kind::COMPUTES) {
            review(&self.job, self.offered.command.reads)
        } else {
            Some(Reads::new())
        };
        let given = self.request.arguments().into_iter().map(|(name, _)| name).collect_vec();
        for row in self.offered.options().into_iter().filter(|row| given.iter().any(|name| name == row.name)) {
            let warnings = (row.effect)(&self.request, &kinds).warnings(&row.flag(), reads.as_ref());
            warnings.iter().for_each(|warning| self.job.messages.warn(warning));
        }
    }

    pub fn run(&self) -> Result<Reply> {
        let Self { request, job, .. } = self;
        request
            .workers
            .into_iter()
            .try_for_each(|count| require_count("workers", count as usize, u32::MAX as usize))?;
        let _share = request.workers.map(Share::among);
        if let Some(shard) = request.shard {
            return self.run_shard(shard);
        }
        // What is to be written is found writable before the work begins.
        let plot = self.plot_destination()?;
        let certificate = self.destination("--certificate", request.certificate.as_deref())?;
        let answer = self.work()?;
        if let Some(destination) = certificate {
            self.save_certificate(&Certificate::of(&answer.results), &destination)?;
        }
        match plot.map(|destination| (destination, answer.shown.plot())) {
            Some((destination, Some(plot))) => {
                let is_pdf = request.plot.as_deref().is_some_and(|path| has_ending(path, "pdf"));
                destination.stage(if is_pdf { plot.pdf_file() } else { plot.svg_file() })?.commit()?
            }
            Some(_) => job.messages.warn("no plot was written: it needs a factor, a value or a constant at more than one point, within the range of floats"),
            None => {}
        }
        Ok(answer)
    }

    fn work(&self) -> Result<Reply> {
        self.review();
        let answer = (self.offered.command.run)(&self.job)?;
        // Cancelled work may have left a part undecided, and that must not pass for a result.
        self.job.settings.job_budget().check_cancelled()?;
        Ok(answer)
    }

    fn require_sweeps(&self, flag: &'static str) -> Result<(), CannotDeliver> {
        if self.offered.command.kinds.contains(&kind::SWEEPS) {
            Ok(())
        } else {
            Err(CannotDeliver::NotForCommand(flag))
        }
    }

    fn require_plottable(&self) -> Result<(), CannotDeliver> {
        if self.offered.command.kinds.contains(&kind::CURVES) {
            return Ok(());
        }
        self.require_sweeps("--plot").or(Err(CannotDeliver::NothingToPlot))?;
        if self.request.trials.is_none() && self.job.is_sweep() { Ok(()) } else { Err(CannotDeliver::PlotWithoutSweep) }
    }

    fn destination(&self, flag: &str, path: Option<&Path>) -> Result<Option<Destination>> {
        let open = |path| Destination::new(path).and_then(|found| found.spare(&self.job.inputs).map(|()| found));
        path.map(open).transpose().map_err(|error| error.at(flag))
    }

    fn plot_destination(&self) -> Result<Option<Destination>> {
        let Some(path) = &self.request.plot else { return Ok(None) };
        // A merge asks this of the request that its shards hold.
        if self.request.files.is_empty() {
            self.require_plottable()?;
        }
        if ["png", "jpg", "eps"].iter().any(|other| has_ending(path, other)) {
            return Err(CannotDeliver::PlotFormat.into());
        }
        self.destination("--plot", Some(path))
    }

    fn save_certificate(&self, certificate: &Certificate, destination: &Destination) -> Result<()> {
        if certificate.is_empty() {
            self.job
                .messages
                .warn("no certificate was written: it needs a proved rate, or a claim that holds or fails");
            return Ok(());
        }
        destination.stage(certificate.text())?.commit()?;
        if !certificate.left_out.is_empty() {
            let ids = certificate.left_out.iter().unique().join(", ");
            self.job.messages.note(format!(
                "the certificate leaves out {ids}, of which it has no case that a checker could evaluate"
            ));
        }
        Ok(())
    }

    fn run_shard(&self, shard: Shard) -> Result<Reply> {
        self.require_sweeps("--shard")?;
        let run = ShardedRun { version: env!("CARGO_PKG_VERSION").into(), request: self.request.shared_part() };
        if let Some(done) = self.reusable(shard, &run)? {
            return Ok(Reply::new(done, Results::Shown));
        }
        let Reply { results, shown } = self.work()?;
        let records = if let Results::Records(records) = results { records } else { Vec::new() };
        let book = shown.book().expect("a command that sweeps has a book").clone();
        Ok(Reply::new(ShardFile { shard, run, book, records }, Results::Shown))
    }

    /// The shard of `--reuse`, if there is one and it is the very one that is asked for.
    fn reusable(&self, shard: Shard, run: &ShardedRun) -> Result<Option<ShardFile>> {
        let Some(path) = self.request.reuse.as_deref().filter(|path| path.exists()) else { return Ok(None) };
        let cause = match ShardFile::read(&read_bytes(path, limits::SHARD_BYTES, &mut None)?) {
            Ok(done) => match done.difference(run, shard.count) {
                Some(what) => format!("it is of another run, which differs in its {what}"),
                None if done.shard == shard => return Ok(Some(done)),
                None => format!("it is shard {}/{}", done.shard.number, done.shard.count),
            },
            Err(fault) => fault.to_string(),
        };
        self.job.messages.warn(format!("{} is not reused: {cause}", path.display()));
        Ok(None)
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// A message with another front end's names for the options. What it quotes of a user's text is left alone.
pub fn respelled(message: &str, spell: impl Fn(&str) -> String) -> String {
    let in_word = |word: &str| {
        let bare = word.trim_matches(|c: char| "(),;:.".contains(c));
        all_options().find(|row| row.flag() == bare).map_or(word.into(), |row| word.replace(bare, &spell(row.name)))
    };
    let in_part =
        |(k, part): (usize, &str)| if k % 2 == 0 { part.split(' ').map(in_word).join(" ") } else { part.into() };
    let in_line = |line: &str| {
        if line.starts_with("  |") { line.into() } else { line.split('`').enumerate().map(in_part).join("`") }
    };
    message.split('\n').map(in_line).join("\n")
}
