//! The share of the processor time that revcheck itself takes in a run of `git merge-file`, which is
//! about the quickest driver there is. It fails if the share reaches a fifth.
//!
//! Run it with `cargo bench -p revcheck-laws --bench driver_overhead`. It needs Linux.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use revcheck_laws::{Data, Laws};

const GIT: &str = "git merge-file %A %O %B";
const MOST: f64 = 0.2;

/// The processor seconds so far of this process, and of the children that it has waited for.
fn seconds() -> [f64; 2] {
    let stat = fs::read_to_string("/proc/self/stat").expect("this benchmark needs Linux");
    let (_, fields) = stat.rsplit_once(") ").expect("the fields follow the program's name");
    // In proc_pid_stat(5) these are utime, stime, cutime and cstime, in hundredths of a second.
    let ticks: Vec<f64> = fields.split(' ').skip(11).take(4).flat_map(str::parse).collect();
    [(ticks[0] + ticks[1]) / 100.0, (ticks[2] + ticks[3]) / 100.0]
}

fn main() -> ExitCode {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    let mut runs = vec![("--data list", Laws::driver(GIT).data([Data::List]).cases(4_000))];
    for name in ["ci.yml", "data.csv", "package.json", "nb.ipynb", "app.py"] {
        runs.push((name, Laws::driver(GIT).samples([samples.join(name)]).cases(1_500)));
    }
    let mut worst: f64 = 0.0;
    println!("{:14}{:>10}{:>10}{:>8}", "", "revcheck", "driver", "share");
    for (name, laws) in runs {
        let before = seconds();
        laws.seed(1).assert();
        let after = seconds();
        let [own, driver] = [0, 1].map(|at| after[at] - before[at]);
        let share = own / (own + driver);
        println!("{name:14}{own:>8.2} s{driver:>8.2} s{:>7.0}%", 100.0 * share);
        worst = worst.max(share);
    }
    if worst < MOST { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
