"""Prints the resources that CloudFormation would create from template.yaml. Arguments are NAME=VALUE parameters.

With --deployed, references become text too, as if each resource were named after its logical id.
With --lint, what cfn-lint finds in these resources is an error.
"""
import json
import re
import sys

import boto3
from samtranslator.parser.parser import Parser
from samtranslator.translator.translator import Translator
from samtranslator.yaml_helper import yaml_parse

with open("template.yaml") as file:
    template = yaml_parse(file.read())
parameters = {name: parameter["Default"] for name, parameter in template["Parameters"].items()}
parameters.update(argument.split("=", 1) for argument in sys.argv[1:] if "=" in argument)
for name, declared in template["Parameters"].items():
    if declared["Type"] == "CommaDelimitedList":
        parameters[name] = parameters[name].split(",")
deployed = "--deployed" in sys.argv

# `sam deploy` uploads the code and puts its address here.
template["Globals"]["Function"]["CodeUri"] = "s3://packages/gluelet.zip"
template["Resources"]["Backfill"]["Properties"]["DefinitionUri"] = "s3://packages/backfill.asl.json"
translator = Translator({}, Parser(), boto_session=boto3.Session(region_name="us-east-1"))
expanded = translator.translate(template, dict(parameters))
ABSENT = {"Ref": "AWS::NoValue"}

PSEUDO = {"AWS::Partition": "aws", "AWS::Region": "us-east-1", "AWS::AccountId": "123456789012", "AWS::StackName": "A-Long-Name" * 11,
          "AWS::StackId": "arn:aws:cloudformation:us-east-1:123456789012:stack/name/51af3dc0-da77-11e4-872e-1234567db123"}


def value_of(reference):
    name, _, attribute = reference.partition(".")
    if name in PSEUDO | parameters:
        return str((PSEUDO | parameters)[name])
    resource = expanded["Resources"][name]
    assert "Condition" not in resource or holds(resource["Condition"]), f"{name} is not created"
    if resource["Type"] == "AWS::S3::Bucket":
        return ("arn:aws:s3:::" if attribute == "Arn" else "") + resolve(resource["Properties"].get("BucketName", name))
    if resource["Type"] == "AWS::Glue::Database":
        return resolve(resource["Properties"]["DatabaseInput"]["Name"])
    return reference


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
        case {"Fn::And": parts}:
            return all(resolve(parts))
        case {"Fn::Or": parts}:
            return any(resolve(parts))
        case {"Fn::Join": [separator, {"Ref": name}]}:
            return separator.join(parameters[name])
        case {"Fn::If": [name, then, otherwise]}:
            return resolve(then if holds(name) else otherwise)
        case {"Ref": name} if deployed and node != ABSENT:
            return value_of(name)
        case {"Fn::GetAtt": [name, attribute]} if deployed:
            return value_of(f"{name}.{attribute}")
        case {"Fn::Sub": str(text)} if deployed:
            return resolve({"Fn::Sub": [text, {}]})
        case {"Fn::Sub": [text, values]} if deployed:
            return re.sub(r"\$\{(.+?)}", lambda name: resolve(values[name[1]]) if name[1] in values else value_of(name[1]), text)
        case {"Fn::Join": [separator, items]} if deployed:
            return separator.join(resolve(items))
        case {"Fn::Split": [separator, text]} if deployed:
            return resolve(text).split(separator)
        case {"Fn::Select": [index, items]} if deployed:
            return resolve(items)[index]
        case dict():
            return {key: value for key, item in node.items() if (value := resolve(item)) != ABSENT}
        case list():
            return [value for item in node if (value := resolve(item)) != ABSENT]
    return node


def created(section):
    return {name: resolve({key: value for key, value in item.items() if key != "Condition"})
            for name, item in expanded[section].items() if "Condition" not in item or holds(item["Condition"])}


def lint(resources):
    """A parameter that stands in a Sub is still a parameter. The rest are values by now, which cfn-lint checks too."""
    from cfnlint.api import ManualArgs, lint as find_faults

    stack = {"Parameters": template["Parameters"], "Resources": resources, "Outputs": created("Outputs")}
    faults = find_faults(json.dumps(stack), config=ManualArgs(regions=["us-east-1"], ignore_checks=["W"]))
    if faults:
        sys.exit("\n".join(f"{fault.rule.id} {fault.message}" for fault in faults))


if "--lint" in sys.argv:
    lint(created("Resources"))
json.dump(created("Resources"), sys.stdout)
