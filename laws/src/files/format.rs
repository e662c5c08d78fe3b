//! Whether a text is well formed YAML, TOML, XML or CSV. A doubled key is not.

use std::collections::HashSet;

use csv_core::ReadFieldResult;
use saphyr_parser::{Event, Parser};

use super::Parse;

/// The name and the parser of the format with this extension. A table must keep the header and the
/// separator that it has in `model`.
pub(super) fn parser(extension: &str, model: &str) -> Option<(&'static str, Parse)> {
    Some(match extension {
        "yaml" | "yml" => ("YAML", Box::new(yaml)),
        "toml" => ("TOML", Box::new(toml)),
        "xml" | "svg" | "xsd" | "xlf" | "resx" | "csproj" => ("XML", Box::new(xml)),
        "csv" | "tsv" => ("CSV", table_like(model)),
        _ => return None,
    })
}

fn yaml(text: &str) -> Result<(), String> {
    // For each open collection that is a mapping, its keys and how many nodes it has had.
    let mut open: Vec<Option<(HashSet<String>, usize)>> = Vec::new();
    for event in Parser::new_from_str(text) {
        let (event, span) =
            event.map_err(|e| format!("line {}: {}", e.marker().line(), e.info()))?;
        if matches!(event, Event::MappingEnd | Event::SequenceEnd) {
            open.pop();
            continue;
        }
        if let Some(Some((keys, nodes))) = open.last_mut() {
            if let Event::Scalar(key, ..) = &event
                && nodes.is_multiple_of(2)
                && !keys.insert(key.to_string())
            {
                return Err(format!("line {}: the key `{key}` is doubled", span.start.line()));
            }
            *nodes += 1;
        }
        match event {
            Event::MappingStart(..) => open.push(Some(Default::default())),
            Event::SequenceStart(..) => open.push(None),
            _ => {}
        }
    }
    Ok(())
}

fn toml(text: &str) -> Result<(), String> {
    toml::de::DeTable::parse(text).map(drop).map_err(|error| {
        let start = error.span().map_or(0, |span| span.start);
        let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count() + 1;
        format!("line {line}: {}", error.message())
    })
}

fn xml(text: &str) -> Result<(), String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options).map(drop).map_err(|e| e.to_string())
}

/// The line on which a record ends, and its fields.
type Record = (u64, Vec<Vec<u8>>);

fn table_like(model: &str) -> Parse {
    let start: String = model.split_inclusive('\n').take(50).collect();
    let fields = |separator: &u8| records(&start, *separator).0.iter().map(|it| it.1.len()).sum();
    let separator = [b'|', b'\t', b';', b','].into_iter().max_by_key::<usize, _>(fields);
    let separator = separator.unwrap_or(b',');
    let rows = records(model, separator).0;
    let header = rows.first().map(|row| row.1.clone()).unwrap_or_default();
    let is_rectangular = rows.iter().all(|row| row.1.len() == header.len());
    Box::new(move |text| {
        let (rows, is_closed) = records(text, separator);
        let ragged = rows.iter().find(|row| is_rectangular && row.1.len() != header.len());
        if !is_closed {
            Err(format!("a quote is not closed after line {}", rows.last().map_or(0, |row| row.0)))
        } else if rows.first().is_none_or(|row| row.1 != header) {
            Err("it does not begin with the sample's header".into())
        } else if let Some((line, fields)) = ragged {
            Err(format!(
                "line {line}: {} fields, but the header has {}",
                fields.len(),
                header.len()
            ))
        } else {
            Ok(())
        }
    })
}

/// The records of `text`, and whether its last quote is closed.
fn records(text: &str, separator: u8) -> (Vec<Record>, bool) {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(separator).build();
    let text = format!("{}\n", text.replace("\r\n", "\n"));
    let mut rest = text.as_bytes();
    let mut buffer = vec![0; rest.len()];
    let mut records = Vec::new();
    let mut fields = Vec::new();
    while !rest.is_empty() {
        let (result, read, written) = reader.read_field(rest, &mut buffer);
        rest = &rest[read..];
        let ReadFieldResult::Field { record_end } = result else { return (records, written == 0) };
        fields.push(buffer[..written].to_vec());
        if record_end {
            records.push((reader.line() - 1, std::mem::take(&mut fields)));
        }
    }
    (records, true)
}
