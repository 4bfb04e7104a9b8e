//! Times the whole `estimable build` process on four workloads. Run it with `cargo bench`; `SCALE=10` multiplies the rows.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 7;
const CHAPTERS: usize = 200;

const LESSON: &str = r"---
data:
  battery: {file: battery.csv, factors: [material, temperature]}
models:
  additive: {formula: life ~ material + temperature}
  crossed: {formula: life ~ material * temperature}
---
The model $y_{ijk} = \mu_{ij} + \varepsilon_{ijk}$ explains {{ crossed.r_squared | percent }} of the variation.
";

const LESSON_BLOCKS: [(&str, &str); 11] = [
    ("describe", "columns: life, by: material"),
    ("anova", "model: crossed"),
    ("coefficients", "model: crossed"),
    ("compare", "models: [additive, crossed]"),
    ("means", "model: crossed, of: material, letters: true"),
    ("contrasts", "model: crossed, of: material, by: temperature"),
    ("contrasts", "model: additive, of: temperature"),
    ("plot", "type: box, x: material, y: life"),
    ("plot", "type: interaction, model: crossed, x: temperature, by: material"),
    ("plot", "type: residuals, model: crossed"),
    ("plot", "type: qq, model: crossed"),
];

fn fences(blocks: &[(&str, &str)]) -> String {
    blocks.iter().map(|(kind, options)| format!("\n```{{{kind}}}\n{{{options}}}\n```\n")).collect()
}

/// Each chapter has its own copy of the data, so that none shares a fit with another.
fn write_lesson(folder: &Path) -> Result {
    fs::create_dir_all(folder)?;
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("analyses/data/battery.csv"), folder.join("battery.csv"))?;
    Ok(fs::write(folder.join("lesson.md"), LESSON.to_string() + &fences(&LESSON_BLOCKS))?)
}

/// A report on random data with these factors, each with its number of levels, and so many covariates.
fn write_large(path: &Path, rows: usize, factors: &[(&str, u32)], covariates: usize, formula: &str) -> Result {
    let (mut file, mut random) = (BufWriter::new(File::create(path.with_extension("csv"))?), Pcg64::seed_from_u64(1));
    let names =
        factors.iter().map(|factor| factor.0.to_string()).chain((1..=covariates).map(|index| format!("x{index}")));
    writeln!(file, "y,{}", names.collect::<Vec<_>>().join(","))?;
    for _ in 0..rows {
        write!(file, "{:.4}", random.sample::<f64, _>(StandardNormal))?;
        factors.iter().try_for_each(|(name, levels)| write!(file, ",{name}{}", random.random_range(0..*levels)))?;
        (0..covariates).try_for_each(|_| write!(file, ",{:.4}", random.random_range(-10.0..10.0)))?;
        writeln!(file)?;
    }
    file.flush()?;
    let data = path.with_extension("csv").file_name().unwrap_or_default().to_string_lossy().into_owned();
    let front = format!("---\ndata: {{d: {data}}}\nmodels: {{m: {{formula: {formula}}}}}\n---\n");
    Ok(fs::write(path, front + &fences(&[("anova", ""), ("contrasts", "of: a")]))?)
}

fn time(name: &str, report: &Path, site: &Path) -> Result {
    let mut seconds = Vec::new();
    for _ in 0..RUNS {
        let start = Instant::now();
        let status = Command::new(env!("CARGO_BIN_EXE_estimable"))
            .args(["build", "--quiet", "-o"])
            .args([site, report])
            .status()?;
        seconds.push(start.elapsed().as_secs_f64());
        if !status.success() {
            return Err(format!("the workload `{name}` did not build").into());
        }
    }
    seconds.sort_by(f64::total_cmp);
    println!("{name:8}{:8.3} s   (median of {RUNS}; {:.3} to {:.3})", seconds[RUNS / 2], seconds[0], seconds[RUNS - 1]);
    Ok(())
}

fn main() -> Result {
    let scale: usize = std::env::var("SCALE").map_or(Ok(1), |scale| scale.parse())?;
    let temporary = tempfile::tempdir()?;
    let path = |name: &str| temporary.path().join(name);
    (0..CHAPTERS).try_for_each(|chapter| write_lesson(&path(&format!("course/{chapter}"))))?;
    write_large(&path("tall.md"), 1_000_000 * scale, &[("a", 5), ("b", 4), ("c", 10)], 20, "y ~ a * b + .")?;
    write_large(&path("wide.md"), 50_000 * scale, &[("block", 1000), ("a", 8)], 1, "y ~ .")?;
    let workloads = [("lesson", "course/0/lesson.md"), ("course", "course"), ("tall", "tall.md"), ("wide", "wide.md")];
    workloads.iter().try_for_each(|(name, report)| time(name, &path(report), &path("site")))
}
