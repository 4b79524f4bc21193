//! What is timed: real registers from `../shared`, and invented cities of any size.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use allot::internals::Convert;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub const WORKLOADS: &[Workload] = &[
    workload("adult", ADULT),
    workload("adult-100-draws", ADULT).with_draws(100),
    workload("adult-fine", ADULT_FINE),
    workload("adult-fine-federated", ADULT_FINE).with_method("federated"),
    workload("adult-fine-nested", ADULT_FINE).with_method("nested"),
    workload("adult-fine-chain", ADULT_FINE).with_method("chain"),
    workload("adult-fine-even", ADULT_FINE).with_method("even"),
    workload("france", FRANCE),
    workload("census", CENSUS),
    workload("city-bands", city(1_300_000, Detail::Bands, 100, 10)),
    workload("city-homes", city(1_300_000, Detail::Homes, 100, 10)),
    workload("growth-base", city(20_000, Detail::Homes, 50, 10)),
    workload("growth-sites", city(80_000, Detail::Homes, 50, 10)),
    workload("growth-seats", city(20_000, Detail::Homes, 200, 10)),
    workload("growth-terms", city(20_000, Detail::Homes, 10, 50)),
    workload("country-bands", city(10_000_000, Detail::Bands, 100, 10)).on_request(),
    workload("country-homes", city(10_000_000, Detail::Homes, 100, 10)).on_request(),
    workload("most-seats", city(40_000, Detail::Homes, 100, 200)).on_request(),
];

const ADULT: Origin = shared("adult", "census/adult.csv");
const ADULT_FINE: Origin = shared("adult-fine", "census/adult.csv");
const FRANCE: Origin = shared("france", "geo/france_communes.csv");
const CENSUS: Origin = shared("census", "census/census_income_kdd.csv.gz");

pub struct Workload {
    pub name: &'static str,
    origin: Origin,
    pub method: &'static str,
    pub draws: u32,
    /// It runs only when a filter names it.
    pub on_request: bool,
}

pub struct Files {
    pub settings: PathBuf,
    pub register: PathBuf,
}

/// Where the settings and the register come from.
enum Origin {
    Shared {
        assembly: &'static str,
        /// Its path under `data`.
        register: &'static str,
    },
    Invented(City),
}

struct City {
    people: u32,
    detail: Detail,
    panel_size: u32,
    terms: u32,
}

/// Which features the panels of an invented city mirror.
enum Detail {
    /// Sex, education, district and age band: 800 sites at most.
    Bands,
    /// Sex, education, exact age and home: nearly everybody is a site.
    Homes,
}

const fn workload(name: &'static str, origin: Origin) -> Workload {
    Workload {
        name,
        origin,
        method: "steady",
        draws: 1,
        on_request: false,
    }
}

const fn shared(assembly: &'static str, register: &'static str) -> Origin {
    Origin::Shared { assembly, register }
}

const fn city(people: u32, detail: Detail, panel_size: u32, terms: u32) -> Origin {
    Origin::Invented(City {
        people,
        detail,
        panel_size,
        terms,
    })
}

impl Workload {
    const fn with_method(self, method: &'static str) -> Self {
        Self { method, ..self }
    }

    const fn with_draws(self, draws: u32) -> Self {
        Self { draws, ..self }
    }

    const fn on_request(mut self) -> Self {
        self.on_request = true;
        self
    }

    /// Invented files are written into `folder`. Gives `None` if real ones are absent.
    pub fn files(&self, folder: &Path) -> io::Result<Option<Files>> {
        match &self.origin {
            Origin::Shared { assembly, register } => {
                let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
                let settings = shared.join(format!("assemblies/{assembly}.toml"));
                let register = shared.join("data").join(register);

                let are_present = settings.exists() && register.exists();
                Ok(are_present.then_some(Files { settings, register }))
            }
            Origin::Invented(city) => {
                let settings = folder.join("city.toml");
                let register = folder.join("city.csv");

                fs::write(&settings, city.settings())?;
                city.write_register(&register)?;
                Ok(Some(Files { settings, register }))
            }
        }
    }
}

impl City {
    fn settings(&self) -> String {
        let mut features = vec![
            "column = 'sex'\nkind = 'category'",
            "column = 'education'\nkind = 'category'",
        ];
        features.extend(match self.detail {
            Detail::Bands => [
                "column = 'age'\nkind = 'number'\nbands = [30, 45, 60, 75]",
                "column = 'district'\nkind = 'category'",
            ],
            Detail::Homes => [
                "column = 'age'\nkind = 'number'",
                "kind = 'place'\nlatitude = 'latitude'\nlongitude = 'longitude'",
            ],
        });

        let mut settings = format!(
            "name = 'city'\nid_column = 'id'\npanel_size = {}\nterms = {}\n",
            self.panel_size, self.terms
        );
        for feature in features {
            settings += &format!("[[feature]]\n{feature}\n");
        }
        settings
    }

    /// The city has twenty districts of unequal size on a grid, each densest in its middle.
    fn write_register(&self, path: &Path) -> io::Result<()> {
        const SEXES: [&str; 2] = ["female", "male"];
        const EDUCATIONS: [&str; 4] = ["secondary", "tertiary", "vocational", "primary"];

        let mut generator = ChaCha8Rng::from_seed([0; 32]);
        let mut below = |bound: u32| generator.next_u32() % bound;

        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "id,sex,education,age,district,latitude,longitude")?;
        for id in 1..=self.people {
            // The lesser of two random numbers favours the low values.
            let sex = SEXES[below(2).to_usize()];
            let education = EDUCATIONS[below(4).min(below(4)).to_usize()];
            let age = 16 + below(80).min(below(120));
            let district = below(20).min(below(30));

            let mut degrees =
                |cell: u32| f64::from(cell * 25_000 + below(20_000) + below(20_000)) / 1e6;
            let latitude = 48.8 + degrees(district / 5);
            let longitude = 2.25 + degrees(district % 5) * 1.5;

            writeln!(
                file,
                "{id},{sex},{education},{age},{district},{latitude:.6},{longitude:.6}"
            )?;
        }
        file.flush()
    }
}
