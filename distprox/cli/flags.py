"""The command's flags, and the help that groups them by purpose. An option of a run becomes a flag here."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from distprox.options import declared, flag_of
from distprox.options.declarations import Section

Function = TypeVar("Function", bound=Callable[..., Any])
Decorator = Callable[[Function], Function]

_NUMBER_TYPES = {int | None: int, float | None: float}


class Flag(click.Option):
    """A flag that knows the section of the help that it belongs to."""

    def __init__(self, *names: Any, section: Section = Section.OUTPUT, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section


class SectionedCommand(click.Command):
    """A command whose help has its examples first, and then its flags under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [flag for flag in self.params if isinstance(flag, Flag)]
        for section in Section:
            records = [flag.get_help_record(ctx) for flag in flags if flag.section is section]
            if shown := [record for record in records if record]:
                with formatter.section(section.value):
                    formatter.write_dl(shown, col_max=26)


def flag(*names: str, **settings: Any) -> Decorator[Any]:
    """Declare a flag that is not an option of a run. It takes the arguments of `click.option`, and a `section`."""
    return click.option(*names, cls=Flag, **settings)


def option(name: str, **overrides: Any) -> Decorator[Any]:
    """Declare the flag for an option of a run."""
    declaration = declared()[name]
    settings: dict[str, Any] = {"help": declaration.help, "section": declaration.section}
    if declaration.hint is bool:
        settings["is_flag"] = True
    else:
        settings |= {"metavar": declaration.metavar, "callback": _check, "type": _NUMBER_TYPES.get(declaration.hint)}
    if declaration.choices:
        settings |= {"type": click.Choice(declaration.choices), "default": declaration.default}
    if declaration.default == ():
        settings["multiple"] = True
    return flag(flag_of(name), **settings | overrides)


def options(group: Any, without: tuple[str, ...] = (), hidden: tuple[str, ...] = ()) -> Decorator[Any]:
    """Declare the flags for a group of options. A `hidden` one is not in the help, as the command only refuses it."""
    return together(*(option(name, hidden=name in hidden) for name in declared(group) if name not in without))


def together(*decorators: Any) -> Decorator[Any]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def output(text: str, metavar: str = "FILE") -> Decorator[Any]:
    return flag("-o", "--output", metavar=metavar, help=text)


def _check(_: click.Context, given: click.Parameter, value: Any) -> Any:
    """Check a value here too, so that an error names the flag and not the library's keyword."""
    return value if value is None else declared()[str(given.name)].check(given.opts[0], value)


quiet = flag("-q", "--quiet", is_flag=True, help="Show no progress and no notes. Warnings are still shown.")
as_json = flag("--json", "as_json", is_flag=True, help="Print JSON.")
summary = flag("--summary", is_flag=True, help="Also report how many solutions have each size, and a largest one.")
resume = flag("--resume", is_flag=True, help="If the .msgpack file of -o holds this very job, go on with it.")
own_problem = flag(
    "--problem",
    metavar="module:Name",
    section=Section.PROBLEM,
    help="Name your own problem, if the file cannot name it.",
)
complement_override = flag(
    "--complement/--no-complement",
    default=None,
    help="Take what each solution leaves out. The default is what the run was given.",
)
problem_and_input = together(click.argument("problem"), click.argument("source", metavar="INPUT"))
result_files = click.argument("files", nargs=-1, required=True, metavar="RESULT.msgpack...")
