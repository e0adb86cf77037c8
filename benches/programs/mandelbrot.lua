local function escape(x, y, cx, cy, steps)
  if steps == 50 or x * x + y * y > 4.0 then return steps end
  return escape(x * x - y * y + cx, 2.0 * x * y + cy, cx, cy, steps + 1)
end
local function escape_in_loop(cx, cy)
  local x, y, steps = 0.0, 0.0, 0
  while steps < 50 and x * x + y * y <= 4.0 do
    local next = x * x - y * y + cx
    y = 2.0 * x * y + cy
    x = next
    steps = steps + 1
  end
  return steps
end
local n, total = tonumber(arg[1]), 0
for row = 0, n - 1 do
  for column = 0, n - 1 do
    local cx, cy = 2.0 * column / n - 1.5, 2.0 * row / n - 1.0
    total = total + escape(0.0, 0.0, cx, cy, 0) + escape_in_loop(cx, cy)
  end
end
print(total)
