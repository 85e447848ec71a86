//! A CAAL project: a model and its saved properties, as JSON.

use std::collections::BTreeMap;

use ccsk::{Equivalence, Formula, Model, Preorder, Process};
use serde_json::value::RawValue;

/// The fields of an object, each still as text. As trees they could take a hundred times the room.
#[derive(Default)]
struct Object<'t>(BTreeMap<String, &'t RawValue>);

impl<'t> Object<'t> {
    /// Anything but an object has no fields.
    fn of(value: &'t RawValue) -> Self {
        Self(serde_json::from_str(value.get()).unwrap_or_default())
    }

    /// A field that is there and is not null.
    fn get(&self, field: &str) -> Option<&'t RawValue> {
        self.0.get(field).copied().filter(|value| value.get() != "null")
    }

    fn text(&self, field: &str) -> Option<String> {
        serde_json::from_str(self.get(field)?.get()).ok()
    }
}

pub struct Project<'t> {
    pub model: Model,
    properties: Vec<&'t RawValue>,
}

pub enum Property {
    Holds(Process, Formula),
    Bisimilar([Process; 2], Equivalence),
    /// With whether it must hold both ways.
    Below([Process; 2], Preorder, bool),
}

impl<'t> Project<'t> {
    /// No model starts with a brace.
    pub fn is_one(text: &str) -> bool {
        text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
    }

    pub fn parse(text: &'t str, file: &str) -> Result<Self, String> {
        let project = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map(Object)
            .map_err(|error| format!("{file} is not a CAAL project: {error}"))?;
        match (project.get("inputMode"), project.text("inputMode").as_deref()) {
            (None, _) | (_, Some("CCS")) => {}
            (_, Some("TCCS")) => return Err(format!("{file} is in timed CCS (TCCS), and ccsk has no time")),
            (Some(mode), _) => return Err(format!("{file} has the unknown `inputMode` {:.40}", mode.get())),
        }
        let ccs =
            project.text("ccs").ok_or_else(|| format!("{file} is not a CAAL project: it has no text under `ccs`"))?;
        let properties = serde_json::from_str(project.get("properties").map_or("[]", RawValue::get))
            .map_err(|_| format!("the `properties` of {file} are not a list"))?;
        Ok(Self {
            model: Model::read(ccs.as_bytes(), format!("the model in {file}")).map_err(|error| error.to_string())?,
            properties,
        })
    }

    /// Each property in words, with its meaning or what is wrong with it.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = (String, Result<Property, String>)> {
        self.properties.iter().map(|saved| {
            let saved = Object::of(saved);
            let class = saved.text("className");
            let options = saved.get("options").map(Object::of).unwrap_or_default();
            (describe(class.as_deref(), &options), self.property(class.as_deref(), &options))
        })
    }

    fn property(&self, class: Option<&str>, options: &Object<'_>) -> Result<Property, String> {
        let option = |name: &str| options.text(name).ok_or_else(|| format!("it has no option `{name}`"));
        let process = |name: &str| self.model.get(&option(name)?).map_err(|error| error.to_string());
        let class = class.ok_or("it has no `className`")?;
        let preorders = match class {
            "HML" => {
                // The first may end in a comment.
                let text = format!("{}\n;{}", option("topFormula")?, option("definitions").unwrap_or_default());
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
            .position(|kind| option("type").as_deref() == Ok(kind))
            .ok_or("its `type` is neither `strong` nor `weak`")?;
        let pair = [process("firstProcess")?, process("secondProcess")?];
        Ok(match class {
            "Bisimulation" => Property::Bisimilar(pair, [Equivalence::Strong, Equivalence::Weak][kind]),
            _ => Property::Below(pair, preorders[kind], class.ends_with("Equivalence")),
        })
    }
}

/// On one line.
fn describe(class: Option<&str>, options: &Object<'_>) -> String {
    let option = |name: &str| options.text(name).unwrap_or_else(|| "?".into());
    let text = match class.unwrap_or("?") {
        "HML" => {
            let definitions = options.text("definitions").unwrap_or_default();
            format!("{} satisfies {} {definitions}", option("process"), option("topFormula"))
        }
        class => format!("{} {class} of {} and {}", option("type"), option("firstProcess"), option("secondProcess")),
    };
    text.split(|letter: char| letter.is_whitespace() || letter.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
