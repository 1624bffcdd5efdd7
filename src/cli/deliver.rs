//! Runs a command, and puts its results where it says.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;
use itertools::Itertools;

use super::args::{Cli, Command};
use super::input::Inputs;
use super::shard::{Part, Run, joined};
use super::usage::Usage;
use super::{idle, replay};
use crate::api::subject::Shard;
use crate::api::{self, Request, Results};
use crate::engine::memory::Share;
use crate::error::{Error, Result, excerpt};
use crate::output::book::Book;
use crate::output::certificate::Certificate;
use crate::output::files::Destination;
use crate::output::{Format, Numbers, Render, present, sweep_plot};
use crate::papers::wright_lee::report::folder::{Folder, PAGE};
use crate::read::{read_bytes, stream_name};
use crate::settings::{Progress, Settings};

const SHARD_BYTES: usize = 1 << 30;

pub struct Delivery<'a, 'b> {
    pub inputs: &'a mut Inputs<'b>,
    pub progress: Arc<dyn Progress>,
    /// Gets the messages that are known before the work begins.
    pub say: &'a mut (dyn FnMut(Vec<String>) + Send),
}

fn shown(command: &Command, request: &Request, results: Results) -> Box<dyn Render> {
    let numbers = if command.common().is_some_and(|common| common.float) { Numbers::Floats } else { Numbers::Exact };
    present(results, numbers, &|id, place, point| match (command, request) {
        (Command::Check(args), Request::Search(request)) => {
            Some(replay::check(args, &request.check.claims, id, place, point))
        }
        _ => None,
    })
}

impl Delivery<'_, '_> {
    fn settings(&self, command: &Command) -> Result<Settings> {
        let settings = Settings { progress: self.progress.clone(), ..command.settings() };
        settings.validate()?;
        Ok(settings)
    }

    /// Finds a file writable before the work begins.
    fn destination(&self, option: &str, path: Option<&Path>) -> Result<Option<Destination>> {
        let open = |path| Destination::new(path).and_then(|found| found.spare(&self.inputs.files).map(|()| found));
        path.map(open).transpose().map_err(|error| error.at(option))
    }

    fn plot_destination(&self, path: Option<&Path>, request: &mut Request) -> Result<Option<Destination>> {
        let is_search = matches!(request, Request::Search(_));
        match request.divisible() {
            _ if path.is_none() => Ok(None),
            None => Err(Usage::NotForCommand("--plot").into()),
            Some(subject) if is_search || !subject.is_sweep() => Err(Usage::PlotWithoutSweep.into()),
            Some(_)
                if path.and_then(Path::extension).is_some_and(|ending| {
                    ["png", "pdf", "jpg", "eps"].iter().any(|other| ending.eq_ignore_ascii_case(other))
                }) =>
            {
                Err(Usage::PlotIsSvg.into())
            }
            Some(_) => self.destination("--plot", path),
        }
    }

    /// `args` is the command line that was parsed, which a shard keeps.
    pub fn run(&mut self, cli: &Cli, args: &[OsString]) -> Result<Box<dyn Render>> {
        let Cli { command, format, .. } = cli;
        if let Command::Merge { files, plot } = command {
            return self.merge(files, plot.as_deref());
        }
        let (settings, shard) = (self.settings(command)?, command.common().and_then(|common| common.shard));
        let _share = command.common().and_then(|common| common.workers).map(Share::among);
        self.inputs.keeps = shard.is_some();
        let mut request = command.request(self.inputs)?.expect("the caller answers the other");
        match (shard, request.divisible()) {
            (Some(_), None) => return Err(Usage::NotForCommand("--shard").into()),
            (Some(_), _) if command.certificate().is_some() => return Err(Usage::CertificateOfShard.into()),
            (_, Some(subject)) => subject.shard = shard,
            (None, None) => {}
        }
        let plot = self.plot_destination(
            command.common().and_then(|common| common.plot.as_deref()).filter(|_| shard.is_none()),
            &mut request,
        )?;
        let certificate = self.destination("--certificate", command.certificate())?;
        let mut folder = None;
        match (command, &request) {
            (Command::Report(_), _) if !matches!(format, Format::Text | Format::Json) => {
                return Err(Usage::ReportFormat.into());
            }
            (Command::Report(args), Request::Report(request)) => {
                request.admit(&settings)?;
                folder = Some((Folder::open(&args.out, &self.inputs.files)?, args.out.join(PAGE)));
            }
            _ => {}
        }
        let run = Run::new(args, if shard.is_some() { self.inputs.stored.clone() } else { Default::default() });
        if let Some((shard, path)) = shard.zip(command.common().and_then(|common| common.reuse.as_deref()))
            && let Some(part) = self.reusable(path, shard, &run)?
        {
            return Ok(Box::new(part));
        }
        let foreseen = idle::review(cli, &request, &settings);
        (self.say)(self.inputs.messages.drain(..).chain(foreseen.clone()).collect());

        let api::Response { mut results, notices } = api::run(&request, &settings)?;
        self.inputs
            .messages
            .extend(notices.iter().map(ToString::to_string).unique().filter(|said| !foreseen.contains(said)));
        if let Some(destination) = &certificate {
            self.save_certificate(&Certificate::of(&results), destination)?;
        }
        if let (Some((folder, page)), Results::Report(report)) = (folder, &mut results) {
            folder.write(report)?;
            report.page = Some(page);
        }
        let records = if let Results::Records(records) = &mut results { std::mem::take(records) } else { Vec::new() };
        let shown = shown(command, &request, results);
        self.save_plot(shown.book(), plot)?;
        Ok(match shard.zip(shown.book()) {
            Some((shard, book)) => Box::new(Part { shard, run, book: book.clone(), records }),
            None => shown,
        })
    }

    /// The shard in a file, if there is one and it is the very one that is asked for.
    fn reusable(&mut self, path: &Path, shard: Shard, run: &Run) -> Result<Option<Part>> {
        if !path.exists() {
            return Ok(None);
        }
        let cause = match Part::read(&read_bytes(path, SHARD_BYTES, &mut None)?) {
            Ok(part) => match part.difference(run, shard.count) {
                Some(what) => format!("it is of another run, which differs in its {what}"),
                None if part.shard == shard => return Ok(Some(part)),
                None => format!("it is shard {}/{}", part.shard.number, part.shard.count),
            },
            Err(fault) => fault.to_string(),
        };
        self.inputs.warn(&format!("{} is not reused: {cause}", path.display()));
        Ok(None)
    }

    fn merge(&mut self, files: &[PathBuf], plot: Option<&Path>) -> Result<Box<dyn Render>> {
        let mut parts = Vec::new();
        for path in files {
            let bytes = match self.inputs.stored.remove(path.to_string_lossy().as_ref()) {
                Some(super::input::Stored::Text { content, .. }) => content.into_bytes(),
                _ => read_bytes(path, SHARD_BYTES, &mut self.inputs.stdin)?,
            };
            parts.push((
                stream_name(path),
                Part::read(&bytes).map_err(|fault| Error::from(fault).at(stream_name(path)))?,
            ));
            self.inputs.files.push(path.clone());
        }
        let versions = parts.iter().map(|(_, part)| excerpt(&part.run.version));
        let others = versions.filter(|version| version != env!("CARGO_PKG_VERSION")).unique().join(" and ");
        let Part { run, mut book, records, .. } = joined(parts)?;
        if !others.is_empty() {
            self.inputs.messages.push(format!("note: version {others} wrote shards here, and its results are kept"));
        }
        let command = Cli::try_parse_from(["verify".into()].into_iter().chain(run.command))
            .map_err(|_| Usage::DamagedShard)?
            .command;
        let mut sealed = Inputs { stored: run.inputs, is_sealed: true, ..Inputs::default() };
        let mut request = command.request(&mut sealed)?.ok_or(Usage::DamagedShard)?;
        request.divisible().ok_or(Usage::DamagedShard)?;
        let (settings, plot) = (self.settings(&command)?, self.plot_destination(plot, &mut request)?);

        // What has no meaning at any point is an error, which the whole command finds at once.
        let is_undefined = |k: usize| book.sheets.iter().all(|sheet| sheet.undefined.get(k) == Some(&true));
        if book.sheets.first().is_some_and(|first| (0..first.undefined.len()).any(is_undefined)) {
            api::run(&request, &settings)?;
        }
        let failed =
            book.ticks().0.into_iter().filter(|tally| tally.has_failed()).map(|tally| tally.id.clone()).collect_vec();
        let rest = shown(&command, &request, Results::Verdicts(request.finish(&records, &failed, &settings)?));
        settings.job_budget().check_cancelled()?;
        book.sheets.extend(rest.book().into_iter().flat_map(|rest| rest.sheets.clone()));
        self.save_plot(Some(&book), plot)?;
        Ok(Box::new(book))
    }

    fn save_plot(&mut self, book: Option<&Book>, destination: Option<Destination>) -> Result<()> {
        let Some(destination) = destination else { return Ok(()) };
        match book.and_then(sweep_plot::plot) {
            Some(plot) => destination.stage(&(plot.svg().into_string() + "\n"))?.commit()?,
            None => {
                self.inputs.warn("no plot was written: it needs a factor, a value or a constant at more than one point, within the range of floats")
            }
        }
        Ok(())
    }

    fn save_certificate(&mut self, certificate: &Certificate, destination: &Destination) -> Result<()> {
        if certificate.is_empty() {
            self.inputs.warn("no certificate was written: it needs a proved rate, or a claim that holds or fails");
            return Ok(());
        }
        destination.stage(&certificate.text())?.commit()?;
        if !certificate.left_out.is_empty() {
            let ids = certificate.left_out.iter().unique().join(", ");
            self.inputs.messages.push(format!(
                "note: the certificate leaves out {ids}, of which it has no case that a checker could evaluate"
            ));
        }
        Ok(())
    }
}
