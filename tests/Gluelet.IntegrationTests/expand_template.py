"""Prints the resources that CloudFormation would create from template.yaml. Arguments are NAME=VALUE parameters."""
import json
import sys

import boto3
from samtranslator.parser.parser import Parser
from samtranslator.translator.translator import Translator
from samtranslator.yaml_helper import yaml_parse

with open("template.yaml") as file:
    template = yaml_parse(file.read())
parameters = {name: parameter["Default"] for name, parameter in template["Parameters"].items()}
parameters.update(argument.split("=", 1) for argument in sys.argv[1:])

# `sam deploy` uploads the code and puts its address here.
template["Globals"]["Function"]["CodeUri"] = "s3://packages/gluelet.zip"
template["Resources"]["Backfill"]["Properties"]["DefinitionUri"] = "s3://packages/backfill.asl.json"
translator = Translator({}, Parser(), boto_session=boto3.Session(region_name="us-east-1"))
expanded = translator.translate(template, dict(parameters))
ABSENT = {"Ref": "AWS::NoValue"}


def holds(condition):
    return resolve(expanded["Conditions"][condition])


def resolve(node):
    match node:
        case {"Ref": name} if name in parameters:
            return parameters[name]
        case {"Condition": str(name)} if len(node) == 1:
            return holds(name)
        case {"Fn::Equals": [left, right]}:
            return resolve(left) == resolve(right)
        case {"Fn::Not": [inner]}:
            return not resolve(inner)
        case {"Fn::If": [name, then, otherwise]}:
            return resolve(then if holds(name) else otherwise)
        case dict():
            return {key: value for key, item in node.items() if (value := resolve(item)) != ABSENT}
        case list():
            return [value for item in node if (value := resolve(item)) != ABSENT]
    return node


json.dump({name: resolve(resource) for name, resource in expanded["Resources"].items()
           if "Condition" not in resource or holds(resource["Condition"])}, sys.stdout)
