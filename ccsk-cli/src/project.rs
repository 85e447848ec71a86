//! A CAAL project: a model and its saved properties, as JSON.

use ccsk::{Equivalence, Formula, Model, Preorder, Process};
use serde_json::Value;

pub struct Project {
    pub model: Model,
    properties: Vec<Value>,
}

pub enum Property {
    Holds(Process, Formula),
    Bisimilar([Process; 2], Equivalence),
    /// With whether it must hold both ways.
    Below([Process; 2], Preorder, bool),
}

impl Project {
    /// No model starts with a brace.
    pub fn is_one(text: &str) -> bool {
        text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
    }

    pub fn parse(text: &str, file: &str) -> Result<Self, String> {
        let project: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| format!("{file} is not a CAAL project: {error}"))?;
        match &project["inputMode"] {
            Value::Null => {}
            mode if mode == "CCS" => {}
            mode if mode == "TCCS" => return Err(format!("{file} is in timed CCS (TCCS), and ccsk has no time")),
            mode => return Err(format!("{file} has the unknown `inputMode` {mode}")),
        }
        let ccs = project["ccs"]
            .as_str()
            .ok_or_else(|| format!("{file} is not a CAAL project: it has no text under `ccs`"))?;
        let properties = match &project["properties"] {
            Value::Null => Vec::new(),
            other => other.as_array().cloned().ok_or_else(|| format!("the `properties` of {file} are not a list"))?,
        };
        Ok(Self {
            model: Model::read(ccs.as_bytes(), format!("the model in {file}")).map_err(|error| error.to_string())?,
            properties,
        })
    }

    /// Each property in words, with its meaning or what is wrong with it.
    pub fn properties(&self) -> impl Iterator<Item = (String, Result<Property, String>)> {
        self.properties.iter().map(|saved| (describe(saved), self.property(saved)))
    }

    fn property(&self, saved: &Value) -> Result<Property, String> {
        let option = |name: &str| saved["options"][name].as_str().ok_or_else(|| format!("it has no option `{name}`"));
        let process = |name: &str| self.model.get(option(name)?).map_err(|error| error.to_string());
        let class = saved["className"].as_str().ok_or("it has no `className`")?;
        let preorders = match class {
            "HML" => {
                let text = format!(
                    "{};\n{}",
                    option("topFormula")?.trim_end().trim_end_matches(';'),
                    option("definitions").unwrap_or_default()
                );
                return Ok(Property::Holds(
                    process("process")?,
                    text.parse().map_err(|error: ccsk::ParseError| error.to_string())?,
                ));
            }
            "Bisimulation" | "Simulation" | "SimulationEquivalence" => [Preorder::Simulation, Preorder::WeakSimulation],
            "TraceInclusion" | "TraceEquivalence" => [Preorder::Traces, Preorder::WeakTraces],
            _ => return Err(format!("`{class}` is not a kind of property")),
        };
        let kind = ["strong", "weak"]
            .iter()
            .position(|kind| option("type") == Ok(kind))
            .ok_or("its `type` is neither `strong` nor `weak`")?;
        let pair = [process("firstProcess")?, process("secondProcess")?];
        Ok(match class {
            "Bisimulation" => Property::Bisimilar(pair, [Equivalence::Strong, Equivalence::Weak][kind]),
            _ => Property::Below(pair, preorders[kind], class.ends_with("Equivalence")),
        })
    }
}

/// On one line.
fn describe(saved: &Value) -> String {
    let option = |name: &str| saved["options"][name].as_str().unwrap_or("?");
    let text = match saved["className"].as_str().unwrap_or("?") {
        "HML" => format!(
            "{} satisfies {} {}",
            option("process"),
            option("topFormula"),
            saved["options"]["definitions"].as_str().unwrap_or_default()
        ),
        class => format!("{} {class} of {} and {}", option("type"), option("firstProcess"), option("secondProcess")),
    };
    text.split(|letter: char| letter.is_whitespace() || letter.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
