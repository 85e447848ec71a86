//! Expands a local state as far as its first prefixes.

use std::sync::Arc;

use ccsk_syntax::label::value::Trouble;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::values::expression::{Expression, Form};

use super::memo::ComputationMemo;
use super::model::{ClosedModel, Instruction, LineId};
use super::suspension::Suspension;
use super::tables::{ActionId, FilterId, LocalId, Tables};
use crate::limits::{LimitError, Meter, Metered};

/// The calls within calls that may pass no prefix.
const MOST_CALLS_IN_A_ROW: usize = 100_000;

/// The value of a variable that is no longer used.
pub(super) const UNKNOWN: u32 = u32::MAX;

/// A piece of an expansion. Each operator comes *after* its operands.
#[derive(Clone, Copy)]
pub(crate) enum Shoot {
    Nil,
    /// With what follows, unless that is `0`.
    Prefix(ActionId, Option<LocalId>),
    /// Its line is an input, which is a sum of prefixes that is not listed.
    Input(LocalId),
    Fact(ActionId),
    /// Only in what is no thread: a thread, or a part of another model.
    Local(LocalId),
    /// Of so many operands, which are at least two.
    Join(Operator, usize),
    Filter(FilterId),
}

pub(crate) enum Halt {
    Limit(LimitError),
    Mistake(Box<ParseError>),
}

impl From<LimitError> for Halt {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

impl Halt {
    /// A second `From` for `LimitError` would break the inference of `?` in users' code.
    pub fn told(self) -> LimitError {
        match self {
            Self::Limit(error) => error,
            Self::Mistake(mistake) => LimitError::of_mistake(mistake.to_string()),
        }
    }
}

pub(crate) type Unfolding<T> = Result<T, Halt>;

/// A line, and where its variables start on the stack.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub source: usize,
    pub line: LineId,
    pub frame: usize,
}

impl Site {
    fn at(self, line: LineId) -> Self {
        Self { line, ..self }
    }
}

/// Each but the first two has the number of operands that had been made before its own.
#[derive(Clone, Copy)]
enum UnfoldingTask {
    Visit(Site),
    /// The ways of a `sum` or a `par` from this one on, with the number of their row.
    Rounds(Site, u32, usize),
    Join(Operator, usize),
    Filter(FilterId, usize),
    /// The end of the body of a call.
    Return,
}

enum Entered {
    /// It drops out of a `+` or a `|`.
    Nothing,
    Nil,
    Local(LocalId),
}

#[derive(Clone, Default)]
pub(crate) struct Unfolder {
    pub tables: Tables,
    pub(super) memo: ComputationMemo,
    /// The numbers of the values of the variables, frame after frame.
    pub(super) variables: Vec<u32>,
    tasks: Vec<UnfoldingTask>,
    row: Vec<u32>,
    pub(super) owed_work: usize,
    paid_bytes: usize,
    /// A definition that has just called itself as often as it may. Its values can reach a limit before that is reported.
    runaway: Option<String>,
}

impl Unfolder {
    /// For a copy whose tables are to be charged afresh.
    pub fn forget_payments(&mut self) {
        self.paid_bytes = 0;
    }

    pub fn paid_bytes(&self) -> usize {
        self.paid_bytes
    }

    #[inline]
    pub(super) fn pay(&mut self, meter: &mut Meter) -> Metered<()> {
        self.tables.note_growth(meter);
        if let Some(definition) = self.runaway.take() {
            meter.note_growth(&definition, MOST_CALLS_IN_A_ROW);
        }
        let bytes = self.tables.bytes() + self.memo.bytes();
        meter.keep(bytes - std::mem::replace(&mut self.paid_bytes, bytes))?;
        meter.work(std::mem::take(&mut self.owed_work))
    }

    /// Makes the variables those of a local state.
    #[inline]
    pub(super) fn restore(&mut self, local: LocalId) -> (Arc<ClosedModel>, Site) {
        let (source, line) = self.tables.place(local);
        let model = self.tables.sources[source].model.clone();
        self.variables.clear();
        self.variables.resize(model.line(line).variables, UNKNOWN);
        for (variable, value) in model.line(line).live.iter().zip(&self.tables.locals.get(local.index())[1..]) {
            self.variables[variable.place] = *value;
        }
        (model, Site { source, line, frame: 0 })
    }

    #[inline]
    fn local_at(&mut self, model: &ClosedModel, site: Site) -> LocalId {
        self.row.clear();
        self.row.push(self.tables.sources[site.source].first_line + site.line.0);
        self.row.extend(model.line(site.line).live.iter().map(|variable| self.variables[site.frame + variable.place]));
        self.owed_work += 8;
        LocalId::new(self.tables.locals.intern(&self.row).0)
    }

    /// The same process, past any call or condition that it starts with. `None` if it is `0`.
    pub fn settled(&mut self, local: LocalId) -> Option<LocalId> {
        let (model, site) = self.restore(local);
        if let Entered::Local(local) = self.enter(&model, site) { Some(local) } else { None }
    }

    /// Writes the expansion of a local state. That of a thread has no `Local`, no `Filter` and no `|`.
    pub fn unfold(&mut self, local: LocalId, out: &mut Vec<Shoot>, meter: &mut Meter) -> Unfolding<()> {
        let (model, root) = self.restore(local);
        let model = &*model;
        let stops_at_threads = !model.line(root.line).is_thread;
        let mut operands = 0;
        let mut calls = 0;
        out.clear();
        self.tasks.clear();
        self.tasks.push(UnfoldingTask::Visit(root));
        while let Some(task) = self.tasks.pop() {
            let before = out.len();
            match task {
                UnfoldingTask::Visit(site) => {
                    self.visit(model, site, stops_at_threads, operands, &mut calls, out, meter)?
                }
                UnfoldingTask::Rounds(site, row, round) => {
                    if self.bind(model, site, row, round, 0) {
                        self.tasks.push(UnfoldingTask::Rounds(site, row, round + 1));
                        self.visit(
                            model,
                            site.at(site.line.next()),
                            stops_at_threads,
                            operands,
                            &mut calls,
                            out,
                            meter,
                        )?;
                    }
                }
                UnfoldingTask::Join(operator, start) => {
                    if operands > start + 1 {
                        out.push(Shoot::Join(operator, operands - start));
                        operands = start + 1;
                    }
                    continue;
                }
                UnfoldingTask::Filter(filter, start) => {
                    if operands == start {
                        out.push(Shoot::Nil);
                    }
                    out.push(Shoot::Filter(filter));
                    operands = start + 1;
                    continue;
                }
                UnfoldingTask::Return => calls -= 1,
            }
            operands += out.len() - before;
            if self.owed_work > 1 << 12 {
                self.pay(meter)?;
                meter.briefly(|meter| meter.store(4 * size_of_val(&out[..])))?;
            }
        }
        if operands == 0 {
            out.push(Shoot::Nil);
        }
        Ok(self.pay(meter)?)
    }

    /// Goes down the first operands from a site on, and leaves tasks for the others. All that it writes are operands.
    #[inline]
    #[expect(clippy::too_many_arguments, reason = "they are the state of one loop, and stay in registers")]
    fn visit(
        &mut self,
        model: &ClosedModel,
        mut site: Site,
        stops_at_threads: bool,
        operands: usize,
        calls: &mut usize,
        out: &mut Vec<Shoot>,
        meter: &mut Meter,
    ) -> Unfolding<()> {
        loop {
            let line = model.line(site.line);
            let first = site.at(site.line.next());
            self.variables.truncate(site.frame + line.variables);
            self.owed_work += 2;
            if stops_at_threads && (line.is_thread || matches!(line.instruction, Instruction::Foreign(_))) {
                match self.enter(model, site) {
                    Entered::Nothing => {}
                    Entered::Nil => out.push(Shoot::Nil),
                    Entered::Local(local) => out.push(Shoot::Local(local)),
                }
                return Ok(());
            }
            let is_cut_off = self.tables.sources[site.source].depth == Some(0);
            match &line.instruction {
                Instruction::Nothing => {}
                Instruction::Nil => out.push(Shoot::Nil),
                Instruction::Prefix(_) | Instruction::Input(_) if is_cut_off => out.push(Shoot::Nil),
                Instruction::Prefix(label) => {
                    if !label.arguments.is_empty() && line.variables < model.line(first.line).variables {
                        self.tasks.push(UnfoldingTask::Join(Operator::Sum, operands));
                    }
                    self.for_each_way(model, site, meter, &mut |action, next| out.push(Shoot::Prefix(action, next)))?;
                }
                Instruction::Input(_) => out.push(Shoot::Input(self.local_at(model, site))),
                Instruction::Fact(_) => {
                    let row = self.computed(model, site, 0)?;
                    out.push(Shoot::Fact(ActionId(self.tables.rows.get(row as usize)[1])));
                }
                Instruction::Filter(_) | Instruction::RestrictSet(_) | Instruction::ReadyFilter(_) => {
                    let filter = FilterId(self.computed(model, site, 0)?);
                    self.tasks.push(UnfoldingTask::Filter(filter, operands));
                    site = first;
                    continue;
                }
                Instruction::Infix(operator) => {
                    self.tasks.push(UnfoldingTask::Join(*operator, operands));
                    self.tasks.push(UnfoldingTask::Visit(site.at(model.second_operand(site.line))));
                    site = first;
                    continue;
                }
                Instruction::Each(operator, _) => {
                    let row = self.computed(model, site, 0)?;
                    self.tasks.extend([UnfoldingTask::Join(*operator, operands), UnfoldingTask::Rounds(site, row, 0)]);
                }
                Instruction::Call(callee, arguments) => {
                    if *calls == MOST_CALLS_IN_A_ROW {
                        let message = format!("this recursion passes no prefix in {MOST_CALLS_IN_A_ROW} calls");
                        return Err(self.mistake(model, site, Trouble::Wrong(message).at(line.span)));
                    }
                    *calls += 1;

                    self.tasks.push(UnfoldingTask::Return);
                    site = self.call(model, site, *callee, arguments)?;
                    continue;
                }
                Instruction::If(_) | Instruction::IfLet(_) | Instruction::NoArm(_) => {
                    site = self.branch(model, site)?;
                    continue;
                }
                Instruction::Foreign(_) => unreachable!("it is no thread, so it has been entered"),
            }
            return Ok(());
        }
    }

    /// Gives the variables of a line's operand their values for one of its ways, if there is one with this number.
    /// Each way starts with so many numbers that are no values.
    #[inline]
    fn bind(&mut self, model: &ClosedModel, site: Site, row: u32, way: usize, skipped: usize) -> bool {
        let outer = model.line(site.line).variables;
        let row = self.tables.rows.get(row as usize);
        if way == row[0] as usize {
            return false;
        }
        let width = skipped + model.line(site.line.next()).variables - outer;
        self.variables.truncate(site.frame + outer);
        for value in &row[1 + way * width..][skipped..width] {
            self.variables.push(*value);
        }
        true
    }

    #[inline]
    fn branch(&mut self, model: &ClosedModel, site: Site) -> Unfolding<Site> {
        let result = self.computed(model, site, 0)?;
        let is_plain = matches!(model.line(site.line).instruction, Instruction::If(_));
        let takes_the_first = if is_plain { result == 1 } else { self.bind(model, site, result, 0, 0) };
        Ok(site.at(if takes_the_first { site.line.next() } else { model.second_operand(site.line) }))
    }

    /// Puts the arguments in a new frame, and gives the body.
    #[inline]
    fn call(&mut self, model: &ClosedModel, site: Site, callee: usize, arguments: &[Expression]) -> Unfolding<Site> {
        let frame = self.variables.len();
        for (which, argument) in arguments.iter().enumerate() {
            let value = match argument.form {
                // A parameter is never a range, so it needs no listing.
                Form::Variable(place)
                    if place < model.definitions[model.line(site.line).definition].parameters.len() =>
                {
                    self.variables[site.frame + place]
                }
                _ => self.computed(model, site, which)?,
            };
            self.variables.push(value);
        }
        if model.definitions[callee].has_domains {
            self.computed(model, site, arguments.len())?;
        }
        self.owed_work += arguments.len();
        Ok(Site { line: model.definitions[callee].start, frame, ..site })
    }

    /// Calls `take` for each action of a prefix, with what follows it.
    #[inline]
    pub(super) fn for_each_way(
        &mut self,
        model: &ClosedModel,
        site: Site,
        meter: &mut Meter,
        take: &mut impl FnMut(ActionId, Option<LocalId>),
    ) -> Unfolding<()> {
        let row = self.computed(model, site, 0)?;
        let width = 1 + model.line(site.line.next()).variables - model.line(site.line).variables;
        let mut way = 0;
        while self.bind(model, site, row, way, 1) {
            let action = ActionId(self.tables.rows.get(row as usize)[1 + way * width]);
            take(action, self.continuation(model, site));
            way += 1;
            if self.owed_work > 1 << 12 {
                self.pay(meter)?;
            }
        }
        Ok(())
    }

    /// What follows a prefix whose variables have been bound. `None` if that is `0`.
    #[inline]
    pub(super) fn continuation(&mut self, model: &ClosedModel, prefix: Site) -> Option<LocalId> {
        let mut site = prefix.at(prefix.line.next());
        if let Some(depth) = self.tables.sources[site.source].depth {
            let model = self.tables.sources[site.source].model.clone();
            site.source = self.tables.source(&model, Some(depth.saturating_sub(1)));
        }
        if let Entered::Local(local) = self.enter(model, site) { Some(local) } else { None }
    }

    /// The local state for a site: the last call before its first operator, or else that operator.
    ///
    /// A mistake on the way is left for later, since no run may ever come here. The local state then stops short of it.
    #[inline]
    fn enter(&mut self, model: &ClosedModel, start: Site) -> Entered {
        let mut last_call = model.name_at(start.line).map(|_| start);
        let mut site = start;
        for _ in 0..MOST_CALLS_IN_A_ROW {
            self.owed_work += 1;
            let next = match &model.line(site.line).instruction {
                Instruction::Nothing if last_call.is_none() => return Entered::Nothing,
                Instruction::Nil | Instruction::Nothing => return Entered::Nil,
                Instruction::If(_) | Instruction::IfLet(_) | Instruction::NoArm(_) => self.branch(model, site),
                Instruction::Call(callee, arguments) => {
                    self.call(model, site, *callee, arguments).inspect(|body| last_call = Some(*body))
                }
                Instruction::Foreign(foreign) => {
                    let depth = self.tables.sources[site.source].depth;
                    return Entered::Local(self.tables.local(&Suspension { depth, ..foreign.clone() }));
                }
                _ => return Entered::Local(self.local_at(model, last_call.unwrap_or(site))),
            };
            let Ok(next) = next else { return Entered::Local(self.local_at(model, last_call.unwrap_or(start))) };
            site = next;
        }
        self.runaway = Some(model.definitions[model.line(site.line).definition].name.to_string());
        Entered::Local(self.local_at(model, last_call.unwrap_or(start)))
    }
}
