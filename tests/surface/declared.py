"""The declared part of the surface: names, signatures, models, subcommands and routes."""

import inspect
from typing import Annotated, Literal, get_args, get_origin, get_type_hints

import click
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

import commands
from commands import Ledger, events, models
from commands.cli.program import program

_PROTOCOL = ("__init__", "__enter__", "__exit__")


def exported_names():
    exported = {name: getattr(commands, name) for name in commands.__all__}

    def bases(value):
        ancestors = value.__mro__[1:-1] if isinstance(value, type) else ()
        return [
            each.__name__
            for each in ancestors
            if each.__module__ == "builtins" or each in exported.values()
        ]

    return {"names in commands": {name: {"bases": bases(it)} for name, it in exported.items()}}


def signatures():
    return {
        f"method Ledger.{name}": dict(_parameters(method))
        for name, method in inspect.getmembers(Ledger, callable)
        if name in _PROTOCOL or not name.startswith("_")
    }


def _parameters(method):
    _, *parameters = inspect.signature(method).parameters.values()
    for position, each in enumerate(parameters):
        if each.kind is each.VAR_POSITIONAL:
            yield "*", {}
        elif each.kind is each.VAR_KEYWORD:
            yield from _unpacked(each.annotation, inspect.unwrap(method).__globals__)
        else:
            traits = {"required": True} if each.default is each.empty else {"default": each.default}
            if each.kind is not each.KEYWORD_ONLY:
                traits["position"] = position
            if each.kind is not each.POSITIONAL_ONLY:
                traits["keyword"] = True
            yield each.name, traits


def _unpacked(annotation, namespace):
    """The keywords behind `**when: Unpack[When]`, as if each were spelled out."""
    for keywords in get_args(
        eval(annotation, namespace) if type(annotation) is str else annotation
    ):
        for name in get_type_hints(keywords):
            is_required = name in keywords.__required_keys__
            yield (
                name,
                {"keyword": True} | ({"required": True} if is_required else {"default": None}),
            )


def command_models():
    surface = {"names in commands.models": {}}
    for name in dir(models):
        value = getattr(models, name)
        if _is_model(value) and "commands" in value.__module__ and name[0] != "_":
            surface["names in commands.models"][name] = {}
            surface |= _model(f"model {name}", value)
    union = sorted(each.__name__ for each in _leaves(models.AnyCommand))
    surface["names in commands.models"]["AnyCommand"] = {"accepts": union}
    return surface


def event_classes():
    public = (
        it for it in vars(events).values() if getattr(it, "__module__", "") == events.__name__
    )
    return {f"event {it.__name__}": {name: {} for name in it.model_fields} for it in public}


def _model(subject, model):
    """A model inside another goes by its field, since its class may be internal."""
    fields = model.model_fields
    surface = {subject: {"(fields)": {"order": list(fields)}}}
    for name, field in fields.items():
        leaves = list(_leaves(field.annotation))
        traits = {"key": field.alias or name, "accepts": sorted(set(map(_leaf_name, leaves)))}
        if field.is_required():
            traits["required"] = True
        elif not _is_model(type(default := field.get_default(call_default_factory=True))):
            traits["default"] = to_jsonable_python(default)
        surface[subject][name] = traits
        for inner in filter(_is_model, leaves):
            surface |= _model(f"{subject}.{name}", inner)
    return surface


def _leaves(annotation):
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin is None:
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            if argument is not ...:
                yield from _leaves(argument)


def _leaf_name(leaf):
    return "model" if _is_model(leaf) else getattr(leaf, "__name__", repr(leaf))


def _is_model(value):
    return isinstance(value, type) and issubclass(value, BaseModel)


def subcommands(command=program, name="ime-ledger", parent=None):
    context = click.Context(command, parent, **command.context_settings)
    parameters = command.get_params(context)
    arguments = [each for each in parameters if isinstance(each, click.Argument)]
    members = {f"argument {n}": _input(each) for n, each in enumerate(arguments, start=1)}
    for option in (each for each in parameters if isinstance(each, click.Option)):
        members |= dict.fromkeys(sorted(option.opts + option.secondary_opts), _option(option))
    surface = {f"verb {name}": members}
    if isinstance(command, click.Group):
        for subcommand in command.list_commands(context):
            surface |= subcommands(
                command.get_command(context, subcommand), f"{name} {subcommand}", context
            )
    return surface


def _option(option):
    info = option.to_info_dict()
    if option.is_flag:
        return {"values": 0, "default": bool(info["default"])} | _environment(option)
    return _input(option) | ({"alone": info["flag_value"]} if info["flag_value"] else {})


def _input(parameter):
    info = parameter.to_info_dict()
    kind, default = info["type"], info["default"]
    traits = {"values": parameter.nargs, "choices": kind.get("choices")}
    if parameter.required:
        traits["required"] = True
    elif not callable(default):
        traits["default"] = _default(default)
    if parameter.multiple:
        traits["repeats"] = True
    if kind.get("case_sensitive") is False:
        traits["any_case"] = True
    if "min" in kind:
        traits |= {"minimum": kind["min"], "maximum": kind["max"]}
    return traits | _environment(parameter)


def _environment(parameter):
    names = parameter.envvar
    return {"environment": [names] if isinstance(names, str) else list(names)} if names else {}


def routes(document):
    surface = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            members = {"(operation)": {"id": operation["operationId"]}}
            if "security" in operation:
                members["(token)"] = {"required": True}
            if body := operation.get("requestBody"):
                members["(body)"] = {"required": True, "accepts": list(body["content"])}
            for each in operation.get("parameters", ()):
                members[f"{each['in']} {each['name']}"] = _route_parameter(each, document)
            surface[f"route {method.upper()} {path}"] = members
    return surface


def _route_parameter(parameter, document):
    schema = parameter["schema"]
    value = next(each for each in schema.get("anyOf", [schema]) if each.get("type") != "null")
    if "$ref" in value:
        value = document["components"]["schemas"][value["$ref"].rpartition("/")[2]]
    traits = {"type": value["type"]}
    if value["type"] == "string":
        traits["choices"] = value.get("enum")
    traits |= {bound: value[bound] for bound in ("minimum", "maximum") if bound in value}
    if parameter["required"]:
        return traits | {"required": True}
    return traits | {"default": _default(schema.get("default"))}


def _default(value):
    """To someone who leaves a flag or a parameter out, empty and absent are the same."""
    return None if value in ("", ()) else value
