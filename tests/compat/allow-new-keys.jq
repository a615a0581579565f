# Prints the transcript $new. A line of JSON that only adds keys to its line in $old is printed as
# it is in $old.

def known($was):
    if type == "object" and ($was | type) == "object" then
        with_entries(.key as $key | select($was | has($key)) | .value |= known($was[$key]))
    elif type == "array" and ($was | type) == "array" then
        [to_entries[] | .key as $i | .value | known($was[$i])]
    else . end;

def is_json: test("^(\\{|\\[\\{)");

def only_adds_to($line):
    ($line | fromjson) as $was | [try (fromjson | known($was))] == [$was];

def commands: split("\n$ ") | map(split("\n"));

($old | commands) as $recorded
| [$new | commands | to_entries[] | $recorded[.key] as $lines
    | [.value | to_entries[] | ($lines[.key] // "") as $line
        | .value | if ($line | is_json) and only_adds_to($line) then $line else . end]
    | join("\n")]
| join("\n$ ")
