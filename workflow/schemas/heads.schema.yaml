type: object
propertyNames: {$ref: name.schema.yaml}
