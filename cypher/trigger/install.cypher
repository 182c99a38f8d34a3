// In the system database.
CALL apoc.trigger.install($database, $name, $query, {phase: 'before'}, {params: {kdst: $scope}})
