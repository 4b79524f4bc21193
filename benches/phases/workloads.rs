//! What is timed: real registers from `../shared`, and invented cities of any size.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub struct Workload {
    pub name: &'static str,
    source: Source,
    pub method: &'static str,
    pub draws: u64,
    /// It runs only when a filter names it.
    pub on_request: bool,
}

enum Source {
    /// The assembly's name, and the register's path under `data`.
    Shared(&'static str, &'static str),
    City {
        people: u32,
        detail: Detail,
        panel_size: u32,
        terms: u32,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Detail {
    /// Sex, education, district and age band: 800 sites at most.
    Bands,
    /// Sex, education, exact age and home: nearly everybody is a site.
    Homes,
}

const ADULT: Source = Source::Shared("adult", "census/adult.csv");
const FINE: Source = Source::Shared("adult-fine", "census/adult.csv");

pub const WORKLOADS: &[Workload] = &[
    steady("adult", ADULT),
    Workload {
        draws: 100,
        ..steady("adult-100-draws", ADULT)
    },
    steady("adult-fine", FINE),
    Workload {
        method: "federated",
        ..steady("adult-fine-federated", FINE)
    },
    Workload {
        method: "nested",
        ..steady("adult-fine-nested", FINE)
    },
    Workload {
        method: "chain",
        ..steady("adult-fine-chain", FINE)
    },
    Workload {
        method: "even",
        ..steady("adult-fine-even", FINE)
    },
    steady(
        "france",
        Source::Shared("france", "geo/france_communes.csv"),
    ),
    steady(
        "census",
        Source::Shared("census", "census/census_income_kdd.csv.gz"),
    ),
    steady("city-bands", city(1_300_000, Detail::Bands, 100, 10)),
    steady("city-homes", city(1_300_000, Detail::Homes, 100, 10)),
    steady("growth-base", city(20_000, Detail::Homes, 50, 10)),
    steady("growth-sites", city(80_000, Detail::Homes, 50, 10)),
    steady("growth-seats", city(20_000, Detail::Homes, 200, 10)),
    steady("growth-terms", city(20_000, Detail::Homes, 10, 50)),
    Workload {
        on_request: true,
        ..steady("country-bands", city(10_000_000, Detail::Bands, 100, 10))
    },
    Workload {
        on_request: true,
        ..steady("country-homes", city(10_000_000, Detail::Homes, 100, 10))
    },
    Workload {
        on_request: true,
        ..steady("most-seats", city(40_000, Detail::Homes, 100, 200))
    },
];

const fn steady(name: &'static str, source: Source) -> Workload {
    Workload {
        name,
        source,
        method: "steady",
        draws: 1,
        on_request: false,
    }
}

const fn city(people: u32, detail: Detail, panel_size: u32, terms: u32) -> Source {
    Source::City {
        people,
        detail,
        panel_size,
        terms,
    }
}

impl Workload {
    /// The settings and the register, written into `folder` if they are invented. `None` if they are absent.
    pub fn files(&self, folder: &Path) -> io::Result<Option<(PathBuf, PathBuf)>> {
        match self.source {
            Source::Shared(assembly, register) => {
                let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
                let files = (
                    shared.join(format!("assemblies/{assembly}.toml")),
                    shared.join("data").join(register),
                );
                Ok((files.0.exists() && files.1.exists()).then_some(files))
            }
            Source::City {
                people,
                detail,
                panel_size,
                terms,
            } => {
                let files = (folder.join("city.toml"), folder.join("city.csv"));
                fs::write(&files.0, settings(detail, panel_size, terms))?;
                write_city(&files.1, people)?;
                Ok(Some(files))
            }
        }
    }
}

fn settings(detail: Detail, panel_size: u32, terms: u32) -> String {
    let category = |column| format!("column = '{column}'\nkind = 'category'");
    let age = "column = 'age'\nkind = 'number'";
    let [age, home] = match detail {
        Detail::Bands => [
            format!("{age}\nbands = [30, 45, 60, 75]"),
            category("district"),
        ],
        Detail::Homes => [
            age.to_owned(),
            "kind = 'place'\nlatitude = 'latitude'\nlongitude = 'longitude'".to_owned(),
        ],
    };
    let features = [category("sex"), category("education"), age, home]
        .map(|feature| format!("[[feature]]\n{feature}\n"));
    format!(
        "name = 'city'\nid_column = 'id'\npanel_size = {panel_size}\nterms = {terms}\n{}",
        features.concat()
    )
}

/// Twenty districts of unequal size on a grid, each densest in its middle.
fn write_city(path: &Path, people: u32) -> io::Result<()> {
    let mut generator = ChaCha8Rng::from_seed([0; 32]);
    let mut below = |bound: u32| generator.next_u32() % bound;
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "id,sex,education,age,district,latitude,longitude")?;
    for id in 1..=people {
        let sex = ["female", "male"][below(2) as usize];
        let education =
            ["secondary", "tertiary", "vocational", "primary"][below(4).min(below(4)) as usize];
        let (age, district) = (16 + below(80).min(below(120)), below(20).min(below(30)));
        let mut degrees =
            |cell: u32| f64::from(cell * 25_000 + below(20_000) + below(20_000)) / 1e6;
        let (latitude, longitude) = (
            48.8 + degrees(district / 5),
            2.25 + degrees(district % 5) * 1.5,
        );
        writeln!(
            file,
            "{id},{sex},{education},{age},{district},{latitude:.6},{longitude:.6}"
        )?;
    }
    file.flush()
}
