//! An invented city, whose register has names and addresses as well as features.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub const TERMS: u32 = 10;

/// How the register says where people live.
#[derive(Clone, Copy)]
pub enum Homes {
    /// In one of twenty districts.
    Districts,
    /// At coordinates of their own, so that nearly everybody is a site.
    Distinct,
}

/// Writes `NAME.toml` and `NAME.csv`.
pub fn write(folder: &Path, name: &str, people: u32, homes: Homes) -> io::Result<()> {
    fs::write(folder.join(format!("{name}.toml")), settings(name, homes))?;
    write_register(&folder.join(format!("{name}.csv")), people, homes)
}

fn settings(name: &str, homes: Homes) -> String {
    let features = [
        "column = 'sex'\nkind = 'category'",
        "column = 'school'\nkind = 'category'",
        "column = 'age'\nkind = 'number'\nbands = [30, 45, 60, 75]",
        match homes {
            Homes::Districts => "column = 'district'\nkind = 'category'",
            Homes::Distinct => "kind = 'place'\nlatitude = 'north'\nlongitude = 'east'",
        },
    ];

    let mut settings =
        format!("name = '{name}'\nid_column = 'id'\npanel_size = 100\nterms = {TERMS}\n");
    for feature in features {
        settings += &format!("[[feature]]\n{feature}\n");
    }
    settings
}

fn write_register(path: &Path, people: u32, homes: Homes) -> io::Result<()> {
    let mut generator = ChaCha8Rng::from_seed([0; 32]);
    let mut below = |bound: u32| generator.next_u32() % bound;

    let mut file = BufWriter::new(File::create(path)?);
    let home_columns = match homes {
        Homes::Districts => "district",
        Homes::Distinct => "north,east",
    };
    writeln!(file, "id,name,address,sex,school,age,{home_columns}")?;

    for id in 1..=people {
        let home = match homes {
            Homes::Districts => below(20).to_string(),
            Homes::Distinct => {
                let north = 800_000 + below(100_000);
                let east = 250_000 + below(170_000);
                format!("48.{north:06},2.{east:06}")
            }
        };
        let sex = if below(2) == 0 { "female" } else { "male" };
        let school = below(4).min(below(4));
        let age = 16 + below(80).min(below(120));
        let house = below(200);
        let street = below(6_000);

        writeln!(
            file,
            "{id:08},Resident {id},{house} Street {street},{sex},{school},{age},{home}"
        )?;
    }
    file.flush()
}
