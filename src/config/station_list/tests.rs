use super::*;

fn read(text: &str) -> Result<Vec<Listed>, String> {
    let list = parse(Path::new("list"), text).map_err(|error| error.to_string())?;
    Ok(list.stations.into_iter().map(|listed| Listed { line: 0, ..listed }).collect())
}

#[test]
fn every_layout_gives_the_same_stations() {
    let plain = read("ONSA tcp://a:1 3370658.5 711877.1 5349786.9\nWTZR tcp://b:2\n").unwrap();
    assert_eq!(plain[0].position_m, Some(Vec3::new(3_370_658.5, 711_877.1, 5_349_786.9)));
    assert_eq!((plain[1].name.as_str(), plain[1].source.as_deref()), ("WTZR", Some("tcp://b:2")));
    for text in [
        "# our station list\n\nONSA,tcp://a:1,3370658.5,711877.1,5349786.9\n WTZR , tcp://b:2 ,,,\n,,,,",
        "sep=;\nURL;Site Name;X (m);Y (m);Z (m);Note\ntcp://a:1;ONSA;3.370.658,5;711877,1;5 349 786,9;\"two\nlines\"\ntcp://b:2;WTZR",
        "Station\tStream\tX\tY\tZ\nONSA\ttcp://a:1\t3,370,658.5\t711877.1\t5349786.9\nWTZR\ttcp://b:2\t\t\t",
        "# name source x y z\nONSA  tcp://a:1 3370658.5 711877.1 5349786.9 # Sweden\n# KIRU tcp://c:3\nWTZR tcp://b:2",
    ] {
        assert_eq!(read(text), Ok(plain.clone()), "{text}");
    }
}

#[test]
fn a_mountpoint_names_a_station_without_a_name() {
    let stations = read("ntrip://caster:2101/ONSA00SWE0\n").unwrap();
    assert_eq!(stations[0].name.as_str(), "ONSA00SWE0");
    assert_eq!(read("Station name\nONSA\n").unwrap().len(), 1);
}

#[test]
fn a_refusal_names_the_line() {
    for (text, cause) in [
        ("name,x,y,z\n\n\nONSA,57.4,11.9,45", "line 4: the position"),
        ("A\nB 1 2", "line 2: X, Y and Z"),
        ("name;url\nA;\n;tcp://user:pw@host:1", "line 3: the station has no name"),
        ("name\n", "lists no station"),
    ] {
        let refusal = read(text).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_title_is_no_station() {
    let plain = read("ONSA,tcp://a:1\nWTZR,tcp://b:2").unwrap();
    for text in [
        "Our reference stations\nname,source\nONSA,tcp://a:1\nWTZR,tcp://b:2",
        "Export, 5 January\nv2\n\nURL;Site\ntcp://a:1;ONSA\ntcp://b:2;WTZR",
        "Referenzstationen Bayern,,\nONSA,tcp://a:1,\nWTZR,tcp://b:2,",
        "Station list\nONSA,tcp://a:1\nWTZR,tcp://b:2",
        "Sweden, Germany and more\nONSA tcp://a:1\nWTZR tcp://b:2",
        "Station list\nONSA tcp://a:1\nWTZR tcp://b:2",
    ] {
        assert_eq!(read(text), Ok(plain.clone()), "{text}");
    }
    let names = read("ONSA\nWTZR").unwrap();
    for title in ["Stations", "Station list", "Dutch stations, north", "Mountpoints:\nname"] {
        assert_eq!(read(&format!("{title}\nONSA\nWTZR")), Ok(names.clone()), "{title}");
    }
    assert_eq!(read("Delft\nSITE\nWTZR tcp://b:2").unwrap().len(), 3);
}

#[test]
fn a_row_may_state_its_frame_epoch_velocity_and_radome() {
    let text = "Name;X;Y;Z;Datum;Epoch;VX (mm/yr);VY (mm/yr);VZ (mm/yr);Antenna;Radome;Antenna height\n\
        DELF;3924687,702;301132,766;5001910,775;ITRF 2014;2010,0;-14;17;10;TRM29659.00;UNAV;0,05";
    let (list, placements) = parse_placed(Path::new("list"), text, None).unwrap();
    assert_eq!(list.stations[0].antenna.as_deref(), Some("TRM29659.00 UNAV"));
    let expected = Placement {
        frame: "ITRF2014".parse().ok(),
        epoch: "2010".parse().ok(),
        velocity_m_yr: Some(Vec3::new(-0.014, 0.017, 0.01)),
        eccentricity_m: Some(Vec3::z() * 0.05),
        ..Placement::default()
    };
    assert_eq!(placements, [expected]);
    assert!(read(&text.replace("ITRF 2014", "ETRS89")).unwrap_err().contains("line 2: \"ETRS89\""));
    let national = text.replace("ITRF 2014", "ETRS89");
    let with = |frame: &str| parse_placed(Path::new("list"), &national, frame.parse().ok());
    assert!(with("ETRF2000").unwrap().1[0].frame.is_none() && with("ITRF2020").is_err());
}
