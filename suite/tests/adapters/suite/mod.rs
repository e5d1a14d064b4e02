mod annotations;
mod audit;
mod conditions;
mod deferred;
mod refusals;
mod settings;
mod spellings;
mod strict;
mod swapping;
mod tables;

use super::app;
