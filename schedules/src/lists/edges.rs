//! Edge lists: two station names a row, and optionally the layer that may use the link.

use std::collections::BTreeMap;
use std::path::Path;

use super::sheet::{self, Row, keyword};
use super::title::{is_title, warn_of_title};
use crate::{FileError, Graph, MAX_LAYERS, MAX_NODES};

const FIRST_END: [&str; 9] = ["a", "from", "source", "src", "start", "sender", "1", "u", "i"];
const SECOND_END: [&str; 11] =
    ["b", "to", "target", "dst", "dest", "destination", "end", "receiver", "2", "v", "j"];
/// Words that may stand beside those in a title, as in `from_station` or `Node 1`.
const NOUNS: [&str; 6] = ["station", "node", "site", "vertex", "name", "id"];
const MAX_TITLES: usize = 10;
/// Every layer holds every station, and each link that names no layer. Unbounded, a list of some
/// megabytes could fill the memory.
const MAX_ENTRIES: usize = 2_000_000;

/// The graphs of one or more edge lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EdgeList {
    /// One mask for each layer, all over the same nodes in the order of their names. A plain list
    /// gives one.
    pub masks: Vec<Graph>,
    /// Rows that added nothing: a link given before, or from a station to itself.
    pub redundant_rows: usize,
}

/// A row's two names, and its layer if it has one.
type Link = ([String; 2], Option<usize>);

struct Columns {
    ends: [usize; 2],
    layer: Option<usize>,
}

/// Reads edge lists; each gives the next layer's mask, or several with a `layer` column. Names
/// that differ only in letter case are one node.
pub fn read_edges(paths: &[impl AsRef<Path>]) -> Result<EdgeList, FileError> {
    let mut names = BTreeMap::new();
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let links = links(&sheet::read(path)?, path)
            .map_err(|(line, cause)| FileError::new(path, line, cause))?;
        for name in links.iter().flat_map(|link| &link.0) {
            // Capitals sort first, so the spelling does not depend on the order of the rows.
            let spelling = names.entry(name.to_ascii_uppercase()).or_insert_with(|| name.clone());
            *spelling = name.min(spelling).clone();
        }
        if names.len() > MAX_NODES {
            return Err(FileError::new(path, None, format!("more than {MAX_NODES} stations")));
        }
        files.push((path, links));
    }
    let (keys, nodes): (Vec<String>, Vec<String>) = names.into_iter().unzip();
    let index = |name: &String| keys.binary_search(&name.to_ascii_uppercase()).unwrap_or_default();
    let mut list = EdgeList { masks: Vec::new(), redundant_rows: 0 };
    let mut entries = 0;
    for (path, links) in files {
        let indexed = links
            .iter()
            .map(|([a, b], layer)| (index(a).min(index(b)), index(a).max(index(b)), *layer));
        let mut distinct: Vec<_> = indexed.filter(|link| link.0 != link.1).collect();
        distinct.sort_unstable();
        distinct.dedup();
        list.redundant_rows += links.len() - distinct.len();
        let numbers = || links.iter().filter_map(|link| link.1);
        // People count layers from 0 or from 1.
        let first = numbers().min().unwrap_or(0).min(1);
        let last = numbers().max().unwrap_or(0);
        let everywhere = distinct.iter().filter(|link| link.2.is_none()).count();
        entries += (last + 1 - first) * (nodes.len() + everywhere) + distinct.len() - everywhere;
        if entries > MAX_ENTRIES {
            let cause =
                format!("the layers hold more than {MAX_ENTRIES} stations and links in all");
            return Err(FileError::new(path, None, cause));
        }
        for layer in first..=last {
            let used = distinct.iter().filter(|link| link.2.is_none_or(|own| own == layer));
            list.masks.push(Graph::new(nodes.clone(), used.map(|link| (link.0, link.1))));
        }
    }
    Ok(list)
}

/// How many rows are titles, and whether a header follows them. A title's first two cells are no
/// station of any link below.
fn titles(rows: &[&Row]) -> (usize, bool) {
    let is_header = |at: usize| header(rows[at], &rows[at + 1..]).is_some();
    let is_foreign = |at: &usize| {
        let recurs = |cell: &String| {
            let mut later = rows[at + 1..].iter().flat_map(|row| row.cells.iter().take(2));
            !cell.is_empty() && later.any(|other| other.eq_ignore_ascii_case(cell))
        };
        !rows[*at].cells.iter().take(2).any(recurs)
    };
    let most = (0..MAX_TITLES.min(rows.len().saturating_sub(1))).take_while(is_foreign).count();
    if let Some(at) = (0..=most).rfind(|&at| at + 1 < rows.len() && is_header(at)) {
        return (at, true);
    }
    let is_prose = |at: &usize| is_title(&rows[*at].cells, &rows[rows.len() - 1].cells);
    ((0..most).take_while(is_prose).count(), false)
}

fn links(rows: &[Row], path: &Path) -> Result<Vec<Link>, (Option<usize>, String)> {
    let mut rows: Vec<&Row> = rows.iter().filter(|row| !row.commented).collect();
    let (count, headed) = titles(&rows);
    rows.drain(..count).filter(|_| !headed).for_each(|row| warn_of_title(path, row.line));
    let columns = match rows.split_first().and_then(|(first, rest)| header(first, rest)) {
        Some(columns) => {
            rows.remove(0);
            columns
        }
        None => {
            let filled = |column: &usize| rows.iter().any(|row| !row.cell(*column).is_empty());
            let first = (0..16).find(filled).unwrap_or(0);
            Columns { ends: [first, first + 1], layer: None }
        }
    };
    if rows.is_empty() {
        return Err((
            None,
            "no links; write two station names on each line, such as ONSA,WTZR".into(),
        ));
    }
    rows.iter().map(|row| link(row, &columns).map_err(|cause| (Some(row.line), cause))).collect()
}

fn link(row: &Row, columns: &Columns) -> Result<Link, String> {
    if columns.ends.iter().filter(|&&column| row.cell(column).is_empty()).count() == 1 {
        return Err("a link needs two stations, and this row has one; \
             if it is a title or a remark, begin it with #"
            .into());
    }
    let ends = [row.name(columns.ends[0])?.to_owned(), row.name(columns.ends[1])?.to_owned()];
    let Some(cell) = columns.layer.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
    else {
        return Ok((ends, None));
    };
    let whole = cell.strip_suffix(".0").unwrap_or(cell);
    match whole.parse() {
        Ok(layer) if layer < MAX_LAYERS => Ok((ends, Some(layer))),
        _ => Err(format!("the layer {cell:?} is not a whole number below {MAX_LAYERS}")),
    }
}

/// The columns, if the first row holds titles. Stations may be called A and B too, so titles that
/// come again as names, or look just like them, are taken for a link.
fn header(first: &Row, rest: &[&Row]) -> Option<Columns> {
    let end_of = |cell: &String| {
        let word = keyword(cell);
        let bare = NOUNS.iter().fold(word.clone(), |word, noun| word.replace(noun, ""));
        let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
        if is_number { String::new() } else { bare }
    };
    let find =
        |titles: &[&str]| first.cells.iter().position(|cell| titles.contains(&&*end_of(cell)));
    let paired =
        || Some([first.column(&NOUNS)?, first.column(&["neighbour", "neighbor", "peer"])?]);
    let ends = find(&FIRST_END).zip(find(&SECOND_END)).map(<[usize; 2]>::from).or_else(paired)?;
    let layer = first.column(&["layer", "round"]);
    let names = || rest.iter().flat_map(|row| ends.map(|column| row.cell(column)));
    let recurs = names().any(|name| ends.iter().any(|&column| first.cell(column) == name));
    let is_capital = |name: &str| name.len() == 1 && name.bytes().all(|b| b.is_ascii_uppercase());
    let alike = ends.iter().map(|&column| first.cell(column)).chain(names()).all(is_capital);
    (layer.is_some() || !(recurs || alike)).then_some(Columns { ends, layer })
}

/// A graph as the CSV that [`read_edges`] reads.
pub fn write_edges(graph: &Graph) -> String {
    let cell = |node: usize| {
        let name = &graph.nodes()[node];
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        // The blank keeps a spreadsheet from running a name as a formula; reading trims it.
        let guard = if name.starts_with(['=', '+', '-', '@']) { " " } else { "" };
        if is_plain && guard.is_empty() {
            name.clone()
        } else {
            format!("\"{guard}{}\"", name.replace('"', "\"\""))
        }
    };
    let rows: String = graph.links().map(|(a, b)| format!("{},{}\n", cell(a), cell(b))).collect();
    format!("a,b\n{rows}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl AsRef<[u8]>) -> Result<EdgeList, FileError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_edges(&[file.path()])
    }

    #[test]
    fn every_way_of_saving_gives_the_same_graph() {
        let clean = read("a,b\nBRUX,ONSA\nONSA,TROMSØ\n").unwrap().masks;
        let wide = "\u{feff}From\tTo\r\nBRUX\tONSA\r\nONSA\tTROMSØ\r\n".encode_utf16();
        for bytes in [
            "BRUX,ONSA\nONSA,TROMSØ".into(),
            "\u{feff}A,B\r\nBRUX,ONSA\r\nonsa,TROMSØ\r\n,\r\n,\r\n\u{1a}".into(),
            "sep=;\nStation 1;Station 2;km\nONSA;TROMSØ;1423,5\nONSA;BRUX;884,1\n".into(),
            "\"source\", \"target\"\r\"BRUX\", \"ONSA\" \r\r\"ONSA\" , TROMSØ,,\r".into(),
            "# Jan's \"net, v2\nBRUX   ONSA\n  ONSA TROMSØ  # new\n".into(),
            ",note,from_id,to_id\n0,\"two\nlines\",BRUX,ONSA\n1,,ONSA,TROMSØ\n".into(),
            "Links of 2024;;\nBy hand, v2;;\n;;\nFrom;To;km\nBRUX;ONSA;884\nONSA;TROMSØ;1423\n"
                .into(),
            "Verbindungen\nSeite 1\nStand Mai\na,b\nBRUX,ONSA\nONSA,TROMSØ".into(),
            "Who talks to whom\nBRUX ONSA\nONSA TROMSØ".into(),
            "Our network\nBRUX,ONSA\nONSA,TROMSØ".into(),
            b"a;b\nBRUX;ONSA\nONSA;TROMS\xd8\n".to_vec(),
            wide.flat_map(u16::to_le_bytes).collect(),
        ] {
            assert_eq!(read(&bytes).unwrap().masks, clean, "{}", String::from_utf8_lossy(&bytes));
        }
    }

    #[test]
    fn stations_that_look_like_titles_stay_stations() {
        for (text, links) in [("A,B\nC,D", 2), ("a,b\nb,c", 2), ("1,2\n3,4", 2), ("a,b\nA,C", 1)] {
            assert_eq!(read(text).unwrap().masks[0].links().count(), links, "{text}");
        }
    }

    #[test]
    fn layers_get_their_own_masks_and_repeats_are_counted() {
        let list = read("a,b,layer\nP,Q,1\nQ,R,2\nR,S,\nQ,P,1\nP,P,2\n").unwrap();
        let links: Vec<Vec<_>> = list.masks.iter().map(|mask| mask.links().collect()).collect();
        assert_eq!(links, [[(0, 1), (2, 3)], [(1, 2), (2, 3)]]);
        assert_eq!(list.redundant_rows, 2);
    }

    #[test]
    fn faults_name_their_line() {
        assert_eq!(read("a,b\nP,Q\n\nR\nR,S\n").unwrap_err().line, Some(4));
        assert_eq!(read("a,b,layer\nP,Q,x\n").unwrap_err().line, Some(2));
        assert!(read("a,b\n").unwrap_err().cause.contains("no links"));
        assert!(read("PK\x03\x04").unwrap_err().cause.contains("save the sheet as CSV"));
    }

    #[test]
    fn odd_names_survive_writing() {
        let graph =
            Graph::new(["=1+1", "A \"B\"", "C;D,E"].map(String::from).into(), [(0, 1), (1, 2)]);
        assert!(!write_edges(&graph).contains("\"="));
        assert_eq!(read(write_edges(&graph)).unwrap().masks, [graph]);
    }

    #[test]
    fn a_small_list_cannot_ask_for_huge_layers() {
        let rows: String = (0..2000).map(|node| format!("HUB,N{node},\n")).collect();
        let refusal = read(format!("a,b,layer\nP,Q,999\n{rows}")).unwrap_err();
        assert!(refusal.cause.contains("stations and links in all"), "{refusal}");
    }
}
