//! `cargo xtask bench`: whole-process time and peak memory of a release build, as Markdown tables.

mod measure;
pub mod peers;
pub mod program;
pub mod shapes;
pub mod twins;

use std::{
    env,
    ffi::OsString,
    fs,
    num::NonZeroUsize,
    path::{self, Path, PathBuf},
    process::Command,
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use self::{
    measure::{Cost, Job, Meter},
    program::{Expectation, Program},
    shapes::{SHAPES, Shape, TEN_LINES},
    twins::{CATALYST, DIALECT, RUST, UNITS_PER_MODULE, ZIG},
};
use crate::project_root;

/// The most that ten times the program may cost.
const WORST_GROWTH: f64 = 12.0;
/// A run of milliseconds is noisy, and cheap to repeat.
const REPEATS_OF_TEN_LINES: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// Measure only `peers`, `ten-lines`, `growth`, or the shapes whose names contain this
    filters: Vec<String>,
    /// The `catalyst` to measure [default: a release build of this workspace]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// How many runs each median is of
    #[arg(long, default_value = "5", value_name = "N")]
    runs: NonZeroUsize,
    /// Which time to show. Processor time suffers less on a busy machine
    #[arg(long, value_enum, default_value_t = Clock::Wall)]
    clock: Clock,
    /// Compare on the program in this folder: `ct/main.ct`, `cat/main.cat`, `rs/main.rs` and
    /// `zig/main.zig`
    #[arg(long, value_name = "FOLDER")]
    twins: Option<PathBuf>,
    /// The size of the generated program to compare on, in modules of a thousand lines
    #[arg(long, default_value_t = 100, value_name = "N", conflicts_with = "twins")]
    modules: usize,
    /// The commands whose growth to measure
    #[arg(long, value_delimiter = ',', default_value = "check,mono", value_parser = ["check", "mono", "run"])]
    commands: Vec<String>,
    /// The Zig to compare with [default: `zig`, else that of Python's `ziglang`]
    #[arg(long, value_name = "PATH")]
    zig: Option<PathBuf>,
    /// Write the generated programs to this folder and leave them there, as for a profiler
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// The seconds of processor time after which a run is ended
    #[arg(long, default_value_t = 120, value_name = "N")]
    patience: u64,
    /// Run this command, and print what it cost
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    measure: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Clock {
    Wall,
    Processor,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if !arguments.measure.is_empty() {
        return measure::run_as_parent(&arguments.measure, arguments.patience);
    }
    let filters = &arguments.filters;
    let names = |shape: &Shape, filter: &str| title(shape).contains(filter);
    for filter in filters {
        let is_known = ["peers", "ten-lines", "growth"].contains(&&**filter)
            || SHAPES.iter().any(|shape| names(shape, filter));
        ensure!(
            is_known,
            "no benchmark is called `{filter}`; the shapes are {:?}",
            SHAPES.iter().map(title).collect::<Vec<_>>()
        );
    }
    let wants =
        |section: &str| filters.is_empty() || filters.iter().any(|filter| filter == section);

    let temporary = tempfile::tempdir()?;
    let bench = Bench {
        arguments,
        binary: arguments
            .binary
            .as_ref()
            .map_or_else(build_release, |binary| Ok(path::absolute(binary)?))?,
        folder: path::absolute(arguments.keep.as_deref().unwrap_or(temporary.path()))?,
        meter: Meter { runs: arguments.runs.get(), patience: arguments.patience },
    };
    let clock = arguments.clock.to_possible_value().context("no clock")?;
    let cores = std::thread::available_parallelism()?;
    println!(
        "Whole processes, with no cache, on {cores} cores: medians of {} time over {} runs.",
        clock.get_name(),
        arguments.runs
    );
    if wants("peers") {
        bench.peers()?;
    }
    if wants("ten-lines") {
        bench.ten_lines()?;
    }
    let is_measured = |shape: &&Shape| {
        filters.iter().any(|filter| names(shape, filter))
            || (!shape.is_quadratic && wants("growth"))
    };
    bench.growth(&SHAPES.iter().filter(is_measured).collect::<Vec<_>>())
}

fn title(shape: &Shape) -> String {
    shape.name.replace('_', "-")
}

fn build_release() -> Result<PathBuf> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    let status = cargo
        .args(["build", "--release", "--package", "catalyst-cli"])
        .current_dir(project_root())
        .status()?;
    ensure!(status.success(), "the release build failed");
    Ok(project_root()
        .join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
        .join("release/catalyst"))
}

struct Bench<'a> {
    arguments: &'a Arguments,
    binary: PathBuf,
    folder: PathBuf,
    meter: Meter,
}

impl Bench<'_> {
    fn time(&self, cost: Cost) -> Duration {
        match self.arguments.clock {
            Clock::Wall => cost.wall,
            Clock::Processor => cost.processor,
        }
    }

    /// How many times the time and the memory of `base` a cost is.
    fn ratios(&self, cost: Cost, base: Cost) -> [f64; 2] {
        [
            self.time(cost).div_duration_f64(self.time(base)),
            cost.peak_bytes as f64 / base.peak_bytes as f64,
        ]
    }

    fn cells(&self, cost: Cost) -> String {
        let milliseconds = self.time(cost).as_secs_f64() * 1000.0;
        format!(
            "{milliseconds:.0$} ms | {1} MiB",
            usize::from(milliseconds < 100.0),
            cost.peak_bytes >> 20
        )
    }

    fn job(&self, command: &str, root: &Path) -> Job {
        let name = root.file_name().unwrap_or_default().display();
        Job::new(&self.binary, &format!("{command} {name}"), &root.with_file_name(""))
    }

    /// Writes a program, and makes sure that it does what it should. A fast wrong answer is no
    /// result. Gives the path of its root.
    fn prepare(&self, program: &Program, name: &str) -> Result<PathBuf> {
        let folder = self.folder.join(name);
        program.write(&folder)?;
        let root = folder.join(program.root());
        let found = match program.expectation {
            Expectation::Prints(_) => {
                Expectation::Prints(self.meter.output(&self.job("run", &root))?.trim_end().into())
            }
            Expectation::Errors(_) => {
                let job = Job { expected_status: 1, ..self.job("check --format short", &root) };
                Expectation::Errors(self.meter.output(&job)?.lines().count())
            }
        };
        ensure!(
            found == program.expectation,
            "{name}: expected {:?}, found {found:?}",
            program.expectation
        );
        Ok(root)
    }

    fn peers(&self) -> Result<()> {
        let twins = self.arguments.twins.clone().unwrap_or_else(|| self.folder.join("twins"));
        if self.arguments.twins.is_none() {
            let [catalyst, dialect, rust, zig] = [CATALYST, DIALECT, RUST, ZIG]
                .map(|it| it.program(self.arguments.modules, UNITS_PER_MODULE));
            self.prepare(&catalyst, "twins/ct")?;
            self.prepare(&dialect, "twins/cat")?;
            rust.write(&twins.join("rs"))?;
            zig.write(&twins.join("zig"))?;
        }
        let mut rows = vec![
            ("`catalyst check`".to_string(), self.job("check", &twins.join("ct/main.ct"))),
            (
                "`catalyst mono`, printing the IR".into(),
                self.job("mono", &twins.join("ct/main.ct")),
            ),
            ("`catalyst check` of `.cat`".into(), self.job("check", &twins.join("cat/main.cat"))),
            ("`catalyst mono` of `.cat`".into(), self.job("mono", &twins.join("cat/main.cat"))),
        ];
        let zig = peers::zig(self.arguments.zig.as_deref());
        let rustc = peers::rustc();
        ensure!(zig.is_some() || self.arguments.zig.is_none(), "`--zig` names no Zig that runs");
        for (name, peer, extension, arguments) in [
            ("Zig", &zig, "zig", "build-obj main.zig -fno-emit-bin"),
            ("rustc", &rustc, "rs", "--emit=metadata"),
            ("rustc", &rustc, "rs", "--emit=llvm-bc -Cno-prepopulate-passes"),
        ] {
            let Some(peer) = peer else {
                eprintln!("{name} is not installed, so `{arguments}` is left out.");
                continue;
            };
            let rest =
                if extension == "rs" { " --edition 2024 main.rs -o SCRATCH/out" } else { "" };
            let job = Job::new(&peer.path, &format!("{arguments}{rest}"), &twins.join(extension));
            rows.push((format!("{}, `{arguments}`", peer.title), job));
        }
        let (titles, jobs): (Vec<String>, Vec<Job>) = rows.into_iter().unzip();
        let lines = jobs.iter().map(|job| lines_in(&job.folder)).collect::<Result<Vec<_>>>()?;
        let costs = self.meter.medians(&jobs)?;

        println!(
            "\n| Command | Lines | Time | Peak | Time over `check` | Peak over `check` | Time over `mono` |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|");
        for ((title, lines), &cost) in titles.iter().zip(lines).zip(&costs) {
            let [time, peak] = self.ratios(cost, costs[0]);
            let [over_mono, _] = self.ratios(cost, costs[1]);
            println!(
                "| {title} | {lines} | {} | {time:.2}x | {peak:.2}x | {over_mono:.2}x |",
                self.cells(cost)
            );
        }
        Ok(())
    }

    fn ten_lines(&self) -> Result<()> {
        let files = vec![("main.cat".into(), TEN_LINES.into())];
        let root = self.prepare(
            &Program { files, expectation: Expectation::Prints("9".into()) },
            "ten-lines",
        )?;
        let commands = ["check", "mono", "run"];
        let runs = self.meter.runs * REPEATS_OF_TEN_LINES;
        let costs = Meter { runs, ..self.meter }
            .medians(&commands.map(|command| self.job(command, &root)))?;
        println!("\n| Ten lines, over {runs} runs | Time | Peak |\n|---|--:|--:|");
        commands.iter().zip(costs).for_each(|(command, cost)| {
            println!("| `catalyst {command}` | {} |", self.cells(cost))
        });
        Ok(())
    }

    fn growth(&self, shapes: &[&Shape]) -> Result<()> {
        if shapes.is_empty() {
            return Ok(());
        }
        println!(
            "\n| Shape | Size | Command | Time | Peak | Time at 10x | Peak at 10x | Time grows | Peak grows |"
        );
        println!("|---|--:|---|--:|--:|--:|--:|--:|--:|");
        let mut failed = Vec::new();
        for shape in shapes {
            if let Err(error) = self.growth_of(shape) {
                println!("| {} | {} | **{error:#}** | | | | | | |", title(shape), shape.size);
                failed.push(title(shape));
            }
        }
        ensure!(failed.is_empty(), "could not measure {}", failed.join(", "));
        Ok(())
    }

    fn growth_of(&self, shape: &Shape) -> Result<()> {
        let name = title(shape);
        let size = shape.size;
        let programs = [size, 10 * size].map(shape.generate);
        let roots = [
            self.prepare(&programs[0], &format!("{name}-1x"))?,
            self.prepare(&programs[1], &format!("{name}-10x"))?,
        ];
        // Every command does the same with a program that has errors.
        let has_errors = matches!(programs[0].expectation, Expectation::Errors(_));
        for command in self.arguments.commands.iter().take(if has_errors { 1 } else { usize::MAX })
        {
            let jobs = roots
                .each_ref()
                .map(|root| Job { expected_status: has_errors.into(), ..self.job(command, root) });
            let costs = self.meter.medians(&jobs)?;
            let [time, peak] = self.ratios(costs[1], costs[0]).map(|ratio| {
                if ratio > WORST_GROWTH {
                    format!("**{ratio:.1}x**")
                } else {
                    format!("{ratio:.1}x")
                }
            });
            println!(
                "| {name} | {size} | {command} | {} | {} | {time} | {peak} |",
                self.cells(costs[0]),
                self.cells(costs[1])
            );
        }
        Ok(())
    }
}

/// The lines of the files that have the folder's name as their extension.
fn lines_in(folder: &Path) -> Result<usize> {
    let mut lines = 0;
    let mut pending = vec![folder.to_path_buf()];
    while let Some(path) = pending.pop() {
        if path.extension() == folder.file_name() {
            lines += fs::read_to_string(&path)?.lines().count();
        } else if path == folder || path.is_dir() {
            let entries =
                fs::read_dir(&path).with_context(|| format!("cannot list {}", path.display()))?;
            pending.extend(entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?);
        }
    }
    Ok(lines)
}
