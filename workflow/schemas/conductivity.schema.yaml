type: number
minimum: 0.0001
maximum: 10
