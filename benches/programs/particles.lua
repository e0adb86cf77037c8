local function move(p, dt)
  if p.y < 0.0 then return { x = p.x, y = 0.0, dx = p.dx, dy = 0.0 - p.dy } end
  return { x = p.x + p.dx * dt, y = p.y + p.dy * dt, dx = p.dx, dy = p.dy - dt }
end
local function step(all, dt) for i = 1, #all do all[i] = move(all[i], dt) end end
local function above(all, height)
  local n = 0
  for i = 1, #all do if all[i].y > height then n = n + 1 end end
  return n
end
local all, total = {}, 0
for i = 0, 199 do all[i + 1] = { x = 0.0, y = i + 0.0, dx = 1.0, dy = i % 7 + 0.0 } end
for _ = 1, tonumber(arg[1]) do
  step(all, 0.0625)
  total = total + above(all, 50.0)
end
print(total)
