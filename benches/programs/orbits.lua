local sqrt = math.sqrt
local function advance(bodies, step)
  for i = 1, #bodies do
    local a = bodies[i]
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = a[1] - b[1], a[2] - b[2], a[3] - b[3]
      local square = dx * dx + dy * dy + dz * dz + 0.01
      local pull = step / (square * sqrt(square))
      a[4] = a[4] - dx * b[7] * pull
      a[5] = a[5] - dy * b[7] * pull
      a[6] = a[6] - dz * b[7] * pull
      b[4] = b[4] + dx * a[7] * pull
      b[5] = b[5] + dy * a[7] * pull
      b[6] = b[6] + dz * a[7] * pull
    end
    for axis = 1, 3 do a[axis] = a[axis] + step * a[axis + 3] end
  end
end
local bodies = {}
for i = 0, 5 do
  local k = i + 0.0
  bodies[i + 1] = {k, i * i % 5 + 0.0, 0.5 * k, 0.1 * (i % 3), 0.2, 0.0 - 0.05 * k, 1.0 + k}
end
for _ = 1, tonumber(arg[1]) do advance(bodies, 0.0001) end
print(string.format("%d", (math.modf(1000.0 * bodies[1][1]))))
