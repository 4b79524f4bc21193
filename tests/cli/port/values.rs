//! Rows that come without a file are mended as a file's are.

use super::site::{Site, proto};
use crate::common::assert_contains;

const SETTINGS: &str = "name = 'town'\nid_column = 'id'\npanel_size = 1\nterms = 1\n\
    [eligibility]\nbirth_date_column = 'born'\nmin_age = 16\n\
    [values]\nnot_missing = { province = 'NA' }\n\
    [[feature]]\ncolumn = 'province'\nkind = 'category'";

#[tokio::test]
async fn cells_over_the_network_mean_what_they_mean_in_a_file() {
    let site = Site::start(&[]);
    std::fs::write(site.path("town.toml"), SETTINGS).unwrap();
    site.ok("create town.toml");

    let person = |(id, province, born): (&str, &str, &str)| proto::Person {
        id: id.into(),
        fields: [
            ("Province".into(), province.into()),
            ("born".into(), born.into()),
        ]
        .into(),
    };
    let people = [
        ("1", "NA", "1979-12-31T23:00:00.000Z"),
        ("2", "NULL", "00.00.1950"),
        ("3", "", "1800-01-01"),
    ];
    let request = proto::EnrollRequest {
        assembly: "town".into(),
        people: people.map(person).into(),
        ..Default::default()
    };
    let wire = site.wire().await;
    let answer =
        wire.call::<proto::EnrollResponse>("EnrollmentService/Enroll", site.admin(), &request);

    let warnings = answer.await.unwrap().warnings.join("\n");
    for warning in [
        "read as empty (row 2)",
        "next day (row 1)",
        "as written (row 3)",
    ] {
        assert_contains(&warnings, warning);
    }
    assert_contains(&site.ok("person town 1"), "1980-01-01");

    let among_times = [
        ("4", "SA", "1990-01-01T23:00Z"),
        ("5", "SA", "1990-01-01T08:12Z"),
    ];
    let request = proto::EnrollRequest {
        people: among_times.map(person).into(),
        ..request
    };
    let answer =
        wire.call::<proto::EnrollResponse>("EnrollmentService/Enroll", site.admin(), &request);
    answer.await.unwrap();
    assert_contains(&site.ok("person town 4"), "1990-01-01");

    let summary = site.ok("summary town --format csv");
    assert_contains(&summary, "province,(missing),2");
    assert_contains(&summary, "province,NA,1");

    site.ok("update town 1 province=NULL");
    assert_contains(&site.ok("summary town --format csv"), "(missing),3");
}
